"""A supervisor's visits, on the demo: `pitch` has four levels in duplicate, and laboratory 2 is due."""

from io import BytesIO

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.browser.harness import assert_accessible
from tests.browser.steps import reporting
from tests.browser.steps.reporting import cells, entered, paste, wait_until_saved

GRID = "/studies/pitch/results/2/enter/"


@pytest.fixture
def page(demo, visitor):
    page = visitor(demo, "supervisor")
    page.goto(GRID)
    return page


def test_two_tabs_a_lost_connection_and_a_lapsed_sign_in_lose_nothing(page):
    other = page.context.new_page()
    other.goto(GRID)
    cells(page).nth(0).fill("70.1")
    wait_until_saved(page)
    other.evaluate(  # Both at once, before this tab can hear of the first one's entry.
        """() => ["70.2", "70.3"].forEach((text, i) => {
          const input = document.querySelectorAll("table.grid input")[i];
          input.value = text;
          input.dispatchEvent(new Event("input", {bubbles: true}));
        })"""
    )
    expect(other.locator("#conflicts")).to_contain_text("another window saved “70.1”")
    other.get_by_role("button", name="Use the other").click()
    wait_until_saved(other)
    assert entered(other)[:2] == ["70.1", "70.3"]
    other.close()

    page.context.set_offline(True)
    cells(page).nth(2).fill("80.1")
    expect(page.locator("#save-state")).to_contain_text("cannot be reached")
    page.context.set_offline(False)
    wait_until_saved(page)
    expect(cells(page).nth(1)).to_have_value("70.3")

    page.context.clear_cookies(name="ringtrial_demo")
    cells(page).nth(3).fill("80.2")
    page.get_by_role("button", name="Save and continue").click()
    page.get_by_role("link", name="Sign in again").click()
    page.locator("[name=login]").fill("supervisor@example.org")
    page.locator("[name=password]").fill("ringtrial-demo")
    page.keyboard.press("Enter")
    expect(cells(page).nth(3)).to_have_value("80.2")
    page.wait_for_load_state()
    wait_until_saved(page)
    assert page.evaluate("localStorage.length") == 0
    page.reload()
    assert entered(page)[:4] == ["70.1", "70.3", "80.1", "80.2"]


def test_typing_pasting_the_template_a_receipt_and_a_correction(page):
    paste(cells(page).first, "1\t2\t3\n")
    expect(page.get_by_text("Nothing was pasted")).to_be_visible()
    paste(cells(page).first, "89,7\t89,80\r\n98,5\t97,2\r\n")
    cells(page).first.focus()
    for key in ("ArrowDown", "ArrowRight", "ArrowDown", "ArrowLeft"):
        page.keyboard.press(key)
    for text in ("97.B", "<97,0"):
        page.keyboard.type(text)
        page.keyboard.press("Enter")
    assert entered(page) == ["89,7", "89,80", "98,5", "97,2", "97.B", "<97,0", "", ""]
    expect(page.locator("#remarks")).to_contain_text("“97.B” is not a number")
    assert_accessible(page)

    with page.expect_download() as download:
        page.get_by_role("link", name="Download the Excel template").click()
    book = openpyxl.load_workbook(BytesIO(download.value.path().read_bytes()))
    free = [cell for row in book["Results"].rows for cell in row if not cell.protection.locked]
    free[4].value, free[6].value = "97.8", "102.60"
    book.save(saved := BytesIO())
    page.set_viewport_size({"width": 390, "height": 844})
    reporting.open_tasks(page, "pitch")
    expect(page.get_by_text("Your results are only a draft")).to_be_visible()
    assert_accessible(page)
    reporting.upload_results(page, "filled.xlsx", saved.getvalue())
    reporting.check_and_submit(page, why_missing="The ring fell.")
    understood = ["89.7", "89.80", "98.5", "97.2", "97.8", "<97.0", "102.60", "missing"]
    expect(page.locator("table.values td")).to_have_text(understood)
    expect(page.get_by_role("link", name="filled.xlsx")).to_be_visible()

    page.get_by_role("link", name="Correct the results").click()
    page.get_by_label("Sample to show").select_option(index=1)
    cells(page).nth(2).fill("98.6")
    page.get_by_role("button", name="Save and continue").click()
    page.get_by_label("Why are the results corrected?").fill("Copied wrongly.")
    assert_accessible(page)
    page.get_by_role("button", name="Submit the correction").click()
    expect(page.get_by_role("heading", name="Receipt for version 2")).to_be_visible()
    expect(page.locator("table.differences tbody td")).to_have_text(["98.5", "98.6"])


def test_autosave_names_a_full_disk_and_saves_once_there_is_room(page):
    page.route("**/save/", lambda route: route.fulfill(status=507, json={"refusal": "Full."}))
    cells(page).first.fill("71.5")
    expect(page.locator("#save-state")).to_contain_text("the server's disk is full")
    page.unroute("**/save/")
    wait_until_saved(page)
    page.reload()
    expect(cells(page).first).to_have_value("71.5")


def test_a_file_over_the_limit_is_refused_as_it_is_chosen(page, tmp_path):
    (large := tmp_path / "large.csv").write_bytes(bytes(51 * 2**20))
    page.get_by_role("link", name="Upload a file").click()
    page.get_by_label("File of results").set_input_files(large)
    expect(page.get_by_role("alert")).to_contain_text("51.0 MB. One upload can hold at most 50 MB")
    expect(page.get_by_label("File of results")).to_have_value("")


def test_a_slow_upload_says_that_it_is_being_sent(page, tmp_path):
    """An answer with no content leaves the page as a slow answer would."""
    (file := tmp_path / "results.csv").write_text("code,value\n")
    page.get_by_role("link", name="Upload a file").click()
    page.get_by_label("File of results").set_input_files(file)
    page.route("**/upload/", lambda route: route.fulfill(status=204), times=1)
    page.locator("form[data-wait] button").first.click()
    expect(page.get_by_role("status").filter(has_text="Sending the file")).to_be_visible()
