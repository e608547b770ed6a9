"""Writing questions, and answering them by pasting, in the browser."""

from playwright.sync_api import expect

from tests.browser.harness import assert_accessible
from tests.browser.steps import planning


def test_questions_are_added_by_clicks_and_a_pasted_table_is_matched_by_name(server, visitor):
    page = visitor(server)
    planning.become_administrator(page, server)
    study = planning.define_study(
        page,
        design="Uniform-level",
        title="Toxins",
        method="HPLC",
        measurands=[("DON", "µg/kg"), ("ZEA", "µg/kg"), ("OTA", "ng/kg")],
        levels=["Wheat", "Maize"],
    )
    planning.add_laboratories(page, study, ["Zinc Works", "Tin Works"])
    page.goto(f"{study}plan/questions/")
    for common in "Limit of quantification", "Limit of detection", "Recovery":
        page.get_by_role("button", name=common).click()
    page.get_by_role("group", name="Question 2").get_by_role("button", name="Remove").click()
    page.get_by_role("group", name="Question 3").get_by_label("Question").fill("Column")
    assert_accessible(page)
    planning.press(page, "Save")
    expect(page.get_by_text("The questions have been saved")).to_be_visible()

    page.goto(f"{study}answers/")
    page.get_by_role("link", name="Tin Works").first.click()
    lines = [("Toxin", "LOQ", "Rec."), ("ota", "300", "88"), ("DON", "12,5", "101")]
    planning.paste(page, "Limit of quantification (DON), µg/kg", lines)
    expect(page.get_by_text("Left out: “Toxin”")).to_be_visible()
    assert_accessible(page)
    planning.press(page, "Save the answers")
    expect(page.get_by_text("The answers have been saved")).to_be_visible()
    row = page.get_by_role("region", name="Limit of quantification").get_by_role("row").last
    expect(row.locator(".num")).to_have_text(["12.5", "no answer", "300"])
    assert_accessible(page)
