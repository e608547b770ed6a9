import re

from playwright.sync_api import expect

from tests.browser.harness import assert_accessible
from tests.browser.steps import planning

LABORATORIES = [
    ("Zinc Works", "zinc@example.org"),
    ("Alum Works", "alum@example.org"),
    ("Tin Works",),
]


def rows(page):
    return page.locator("table.data tbody th").all_inner_texts()


def test_split_level_and_staggered_studies_from_an_empty_form(server, visitor):
    page = visitor(server)
    planning.become_administrator(page, server)
    plan_split_level(page, visitor(server, phone=True))
    plan_staggered(page)


def plan_split_level(page, supervisor):
    page.goto("/studies/new/")
    assert_accessible(page)
    study = planning.define_study(
        page,
        design="Split-level",
        title="Protein in feed",
        method="Combustion",
        measurands=[("Measurand", "Unit", "Decimals"), ("Protein", "%", 2), ("Ash", "%", 1)],
        levels=[("Wheat", '"Batch ""7"",\nmilled"'), "Barley"],
    )
    assert rows(page) == ["Protein", "Ash", "Wheat", "Barley"]
    expect(page.get_by_text('Batch "7", milled')).to_be_visible()
    assert_accessible(page)

    page.get_by_role("link", name="Instructions", exact=True).click()
    expect(page.get_by_text("they are not the same material")).to_be_visible()

    planning.add_laboratories(page, study, LABORATORIES)
    assert rows(page) == ["Zinc Works", "Alum Works", "Tin Works"]
    links = planning.invite(page, study, "supervisor")
    assert list(links) == ["zinc@example.org", "alum@example.org"]
    planning.join(supervisor, links["zinc@example.org"], "Zinc Supervisor")
    assert len(planning.invite(page, study, "panel", ["one@example.org", "two@example.org"])) == 2
    planning.take_role(page, study, "statistician")
    expect(page.get_by_role("row", name="Zinc Works")).to_contain_text("Zinc Supervisor")
    assert_accessible(page)

    planning.open_collection(page, study)
    page.get_by_label("Tick all the laboratories").check()
    planning.press(page, "Record the ticked ones as sent")
    expect(page.get_by_text("recorded for 3 laboratories")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("link", name="Labels").click()
    expect(page.locator(".label")).to_have_count(3 * 2 * 2)
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 4
    assert supervisor.goto(f"{study}samples/key/").status == 403


def plan_staggered(page):
    study = planning.define_study(
        page,
        design="Chemical analysis of steel",
        title="Vanadium in steel",
        method="Atomic absorption",
        measurands=[("Vanadium", "%", 4)],
        levels=[("Low", "High", "Middle")],  # across, as in form A
    )
    expect(page.get_by_text("3 results: two repeats")).to_be_visible()
    page.get_by_role("link", name="Change the levels").click()
    page.get_by_role("button", name="Move up").nth(1).click()
    assert_accessible(page)
    planning.press(page, "Save")
    expect(page.get_by_text("levels have been saved")).to_be_visible()
    assert rows(page) == ["Vanadium", "Low", "Middle", "High"]

    page.get_by_role("link", name="Planner", exact=True).click()
    page.wait_for_load_state()
    page.get_by_label("Laboratories", exact=True).fill("10")
    # ISO 5725-2 table A.1, with n = 2 and γ = 2
    expect(page.locator(".forecast")).to_contain_text(re.compile("±44 %.*±41 %"))
    assert_accessible(page)

    planning.add_laboratories(page, study, LABORATORIES)
    planning.open_collection(page, study)
    expect(page.locator('.stages [aria-current="step"]')).to_have_text("Collecting")
