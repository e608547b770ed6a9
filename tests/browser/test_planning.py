"""A coordinator's ways to a study in analysis, on one new installation."""

import re
from io import BytesIO

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.browser.harness import assert_accessible, serving
from tests.browser.steps import deciding, planning, reporting
from tests.web.factories import example_rows

LABORATORIES = [
    ("Zinc Works", "zinc@example.org"),
    ("Alum Works", "alum@example.org"),
    ("Tin Works",),
]


def rows(page):
    return page.locator("table.data tbody th").all_inner_texts()


@pytest.fixture(scope="module")
def installation(browser, tmp_path_factory):
    """The server, and its administrator's cookies."""
    with serving(tmp_path_factory.mktemp("planning")) as server, browser.new_context() as context:
        planning.become_administrator(context.new_page(), server)
        yield server, context.cookies()


@pytest.fixture
def page(installation, visitor):
    server, cookies = installation
    page = visitor(server)
    page.context.add_cookies(cookies)
    return page


def test_a_split_level_study_from_an_empty_form_to_closed_collection(installation, visitor, page):
    supervisor = visitor(installation[0], phone=True)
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
    assert_the_key_shows_its_codes(page, study)

    supervisor.goto(study)
    supervisor.get_by_role("link", name="Say whether you take part").first.click()
    reporting.take_part(supervisor)
    reporting.type_results(supervisor, ["11,11", "10,34", "9,50", "9,71", "1,8", "1,9", "2,1"])
    assert_accessible(supervisor)
    reporting.check_and_submit(supervisor, why_missing="The crucible cracked.")

    page.goto(f"{study}collection/")
    expect(page.get_by_role("row", name="Zinc Works")).to_contain_text(
        "1 of 2 results for Ash in Barley"
    )
    expect(page.get_by_role("row", name="Alum Works")).to_contain_text("has not joined")
    assert_accessible(page)
    assert planning.close_collection(page, study) == [
        "Alum Works: no results.",
        "Tin Works: no results.",
        "Zinc Works: 1 of 2 results for Ash in Barley.",
    ]
    supervisor.goto(study)
    expect(supervisor.get_by_text("Collection has closed")).to_be_visible()


def test_a_staggered_study_from_an_empty_form_to_closed_collection(page):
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
    expect(page.locator(".forecast")).to_contain_text(re.compile("±44 %.*±41 %", re.DOTALL))
    assert_accessible(page)

    planning.add_laboratories(page, study, LABORATORIES[:2])
    planning.open_collection(page, study)
    # Both answer on paper. A and B differ by 0.002 in every cell, so s_r is 0.002 / √2.
    for name, digits in (("Zinc Works", "135"), ("Alum Works", "467")):
        planning.enter_for(page, study, name)
        reporting.type_results(page, [f"0.{level}0{n}0" for level in "123" for n in digits])
        reporting.check_and_submit(page)
    expect(page.get_by_text("Entered by the coordinator on the laboratory's")).to_be_visible()
    assert planning.close_collection(page, study) == []
    expect(page.locator("#precision")).to_be_visible()
    assert deciding.precision_table(page)["sr"] == ["0.00141"] * 3


def form_a(rows):
    """Return a workbook with a title, laboratories down and levels across."""
    book = openpyxl.Workbook()
    book.active.append(["Creosote oil"])
    book.active.append(["Laboratory", *(f"Level {level}" for level in "12345")])
    lines = {}
    for row in rows:
        lines.setdefault((row["lab"], row["replicate"]), []).append(float(row["value"]))
    for (lab, replicate), values in sorted(lines.items()):
        book.active.append([f"Works {lab}" if replicate == "1" else None, *values])
    book.save(saved := BytesIO())
    return saved.getvalue()


def test_a_spreadsheet_reaches_its_figures_in_three_screens(page):
    page.goto("/studies/import/")
    file = {
        "name": "oil.xlsx",
        "mimeType": "application/octet-stream",
        "buffer": form_a(example_rows("creosote")),
    }
    page.get_by_label("File of results").set_input_files(file)
    planning.press(page, "Read the file")

    page.get_by_label("Measurement method").fill("Thermometric titration")
    page.get_by_label("What was measured?").fill("Creosote")
    assert_accessible(page)
    planning.press(page, "Create the study and analyse it")

    expect(page.locator("#precision")).to_be_visible()
    shown = deciding.precision_table(page)
    assert shown["p"] == ["9"] * 5
    assert (shown["sr"][4], shown["sR"][4]) == ("0.585", "1.776")  # ISO 5725-5, 6.5.2
    assert "Works" not in page.locator("main").inner_text()

    expect(page.get_by_text("are imported.")).to_be_visible()
    lab = page.locator(".mark").first.get_attribute("data-lab")
    deciding.exclude_cell(page, lab, "1", "The sample leaked.", ground="Technical")
    expect(page.get_by_text("are imported.")).to_have_count(0)


def assert_the_key_shows_its_codes(page, study):
    """Even beside a long name, in a window, on a phone and within the margins of A4."""
    page.goto(f"{study}samples/key/")
    page.locator(".key .name").first.evaluate("name => name.textContent = 'Trinkwasser'.repeat(3)")
    overhangs = "all => all.map(each => each.scrollWidth - each.clientWidth)"
    usual = page.viewport_size
    for media, width in (("print", 658), ("screen", 375), ("screen", usual["width"])):
        page.emulate_media(media=media)
        page.set_viewport_size(usual | {"width": width})
        assert page.locator(".key .table-scroll").evaluate_all(overhangs) == [0] * 3
