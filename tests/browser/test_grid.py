"""The grid of a study with several measurands: pasting by labels, and typing on a phone."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.harness import assert_accessible, environment, serving
from tests.browser.steps.reporting import cells, entered, paste, wait_until_saved

MAKE_STUDY = """
import json
from tests.web.factories import signed_in
from tests.web.submissions.toxins import codes_of, toxin_study

cast, found = toxin_study(), {}
for code in "12":
    (cookie,) = signed_in(cast.supervisor(code)).cookies.values()
    found[code] = [{"name": cookie.key, "value": cookie.value}, codes_of(cast.laboratory(code))]
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("grid")
    with serving(folder) as server:
        made = subprocess.check_output(
            [sys.executable, "manage.py", "shell", "-c", MAKE_STUDY],
            cwd=Path(__file__).parents[2],
            env=environment(RINGTRIAL_DATA=str(folder / "data")),
            text=True,
        )
        yield server, json.loads(made.splitlines()[-1])


@pytest.fixture
def open_grid(site, visitor):
    server, laboratories = site

    def opened(code, **window):
        (cookie, codes), page = laboratories[code], visitor(server, **window)
        page.context.add_cookies([cookie | {"url": server.url}])
        page.goto(f"/studies/toxins/results/{code}/enter/")
        return page, codes

    return opened


def test_a_pasted_table_is_matched_asked_about_and_can_be_undone(open_grid):
    page, codes = open_grid("2")
    paste(cells(page).first, "1.0\t2.0\t3.0\n")
    expect(page.locator("#pasted")).to_contain_text("“3.0” would go into a cell that is not asked")
    paste(cells(page).first, "1.0\t2.0\t\n")
    paste(
        cells(page).last,
        f"Campione\tZEA\tDeoxynivalenol\n{codes[2]}\tn.d.\t7.0\n{codes[0]}\t4.0\t3.0",
    )
    assert entered(page) == ["1.0", "2.0", *[""] * 6]
    page.get_by_label("ZEA", exact=True).select_option(label="Zearalenone")
    assert_accessible(page)
    page.get_by_role("button", name="Paste with these names").click()
    expect(page.locator("#pasted")).to_contain_text("4 results were pasted")
    wait_until_saved(page)
    assert entered(page) == ["3.0", "4.0", "", "", "7.0", "n.d.", "", ""]
    page.get_by_role("button", name="Undo").click()
    page.get_by_role("button", name="Save and continue").click()
    page.wait_for_url("**/details/")
    page.goto("/studies/toxins/results/2/enter/")
    assert entered(page) == ["1.0", "2.0", *[""] * 6]


def test_a_phone_shows_one_sample_and_keeps_an_error_in_sight(open_grid):
    page, codes = open_grid("1", phone=True)
    shown = page.locator("table.grid input:visible")
    expect(shown).to_have_count(3)
    shown.first.click()
    for text in ("910.0", "4O.1", "2.2"):
        page.keyboard.type(text)
        page.keyboard.press("Enter")
    expect(page.get_by_role("rowheader")).to_have_text([codes[1]])
    expect(page.locator("#field-remark")).to_contain_text("has the letter O")
    expect(page.locator("#field-remark")).to_be_in_viewport()
    page.locator("#field-remark a").click()
    expect(cells(page).nth(1)).to_be_focused()
    expect(page.locator(".cell-remark")).to_be_in_viewport()
    assert_accessible(page)
    cells(page).nth(1).fill("40.1")
    expect(page.locator(".cell-remark")).to_have_count(0)
    page.get_by_role("button", name="Next sample").click()
    expect(cells(page).nth(3)).to_be_focused()
