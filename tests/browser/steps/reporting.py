"""What a supervisor does in the browser. Each step starts where the one before it ends."""

import re

from playwright.sync_api import expect

_PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


def open_tasks(page, slug):
    page.goto(f"/studies/{slug}/")
    expect(page.get_by_role("heading", name="Before you measure")).to_be_visible()


def accept(page):
    """From the page that follows joining, to the instructions."""
    page.get_by_label("thank my laboratory by name").check()
    for answer in page.get_by_label("Yes", exact=True).all():
        answer.check()
    page.get_by_role("button", name="Take part", exact=True).click()
    expect(page.get_by_text("Your laboratory takes part")).to_be_visible()


def take_part(page):
    """From the page that follows joining, to the task list."""
    accept(page)
    page.get_by_role("link", name="Back to the tasks").click()


def open_grid(page):
    page.get_by_role("link", name="Enter your results").or_(
        page.get_by_role("link", name="Correct your results")
    ).click()
    page.wait_for_url("**/enter/")


def cells(page):
    return page.locator("table.grid input")


def entered(page):
    return cells(page).evaluate_all("inputs => inputs.map((input) => input.value)")


def paste(cell, text):
    """Paste a block into a cell, and wait until the page says what became of it."""
    cell.evaluate(_PASTE, text)
    expect(cell.page.locator("#pasted")).to_contain_text(re.compile("Undo|Nothing was pasted"))


def wait_until_saved(page):
    expect(page.locator("#save-state")).to_contain_text("Draft saved")


def type_results(page, values):
    """From the task list: type the values in reading order, with Enter after each."""
    open_grid(page)
    cells(page).first.click()
    for value in values:
        page.keyboard.type(value)
        page.keyboard.press("Enter")
    wait_until_saved(page)


def upload_results(page, name, content):
    """From the task list: upload a file and confirm how it was read. Ends on the grid."""
    open_grid(page)
    choose_file(page, name, content)
    use_file(page)


def choose_file(page, name, content):
    """From the grid, to the page that says how the file was read."""
    page.get_by_role("link", name="Upload a file").click()
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.get_by_label("File of results").set_input_files(file)
    page.get_by_role("button", name="Read the file").click()


def use_file(page):
    page.get_by_role("button", name="Use these results").click()
    expect(page.get_by_text("now in your draft")).to_be_visible()
    page.wait_for_load_state()


def check_and_submit(page, operator="Routine operator", why_missing=None):
    """From the grid, through the details and the check, to the receipt."""
    page.get_by_role("button", name="Save and continue").click()
    page.wait_for_url("**/details/")
    if why_missing:
        page.get_by_label("Why are results missing?").fill(why_missing)
    page.get_by_label("Operator", exact=True).fill(operator)
    page.get_by_role("button", name="Save and continue").click()
    page.get_by_role("button", name="Submit the results").click()
    expect(page.get_by_role("heading", name="Receipt for version 1")).to_be_visible()
