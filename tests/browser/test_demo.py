from tests.browser.harness import assert_accessible


def test_demo_lets_each_role_in(demo, visitor):
    page = visitor(demo, "supervisor", phone=True)
    page.goto("/studies/pitch/")
    assert_accessible(page)
