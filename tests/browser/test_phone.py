"""What must be in sight at a phone's width, without scrolling sideways."""

FITS = "frame => frame.scrollWidth <= frame.clientWidth"


def test_the_limits_and_the_list_of_measurands_are_not_cut_off(demo, visitor):
    page = visitor(demo, "statistician", phone=True)
    page.goto("/studies/shrinkage/analysis/")
    assert page.get_by_role("group", name="Measurands").evaluate(FITS)
    page.goto("/studies/protein/analysis/")
    page.get_by_role("link", name="Final values").click()
    assert page.locator(".table-scroll", has_text="Precision at the levels").evaluate(FITS)
