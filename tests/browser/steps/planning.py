"""What a coordinator does in the browser, from an empty form to closed collection."""

from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.browser.harness import PASSWORD

PASTE = """(field, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


def paste(page, label, rows):
    """Paste cells as a spreadsheet gives them. A row is a text or a sequence of texts."""
    lines = [row if isinstance(row, str) else "\t".join(map(str, row)) for row in rows]
    field = page.get_by_label(label, exact=True)
    page.wait_for_load_state()
    if len(lines) == 1 and "\t" not in lines[0]:
        field.fill(lines[0])  # A single cell is left to the browser, which ignores a made-up paste.
    else:
        field.evaluate(PASTE, "\r\n".join(lines) + "\r\n")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def become_administrator(page, server, name="Coordinator", email="coordinator@example.org"):
    page.goto(server.printed(r"http://\S+/setup/\S+"))
    page.locator("[name=email]").fill(email)
    _introduce(page, name)


def _introduce(page, name):
    address = page.url
    page.locator("[name=name]").fill(name)
    if (password := page.locator("[name=password]")).count():  # A mailed supervisor needs none.
        password.fill(PASSWORD)
    page.locator("main button.btn-primary").click()
    page.wait_for_url(lambda url: url != address)


def define_study(page, *, design, title, method, measurands, levels, deadline="2040-03-01"):
    """Create a draft from the design or preset with this title. Return the study's path."""
    page.goto("/studies/new/")
    page.get_by_role("link", name=design).click()
    page.get_by_label("Title").fill(title)
    page.get_by_label("Method", exact=True).fill(method)
    paste(page, "Name, measurand 1", measurands)
    paste(page, "Name, level 1", levels)
    page.get_by_label("Deadline").fill(deadline)
    press(page, "Create the draft")
    expect(page.get_by_role("heading", name="The plan", exact=True)).to_be_visible()
    return urlsplit(page.url).path.removesuffix("plan/")


def add_laboratories(page, study, rows):
    """Each row is a name, then perhaps the supervisor's address and a code."""
    page.goto(f"{study}participants/add/")
    paste(page, "Name, laboratory 1", [("Name", "E-mail", "Code")[: max(map(len, rows))], *rows])
    press(page, "Add the laboratories")
    expect(page.get_by_text("been added")).to_be_visible()


def invite(page, study, role, addresses=()):
    """Return the links by address. Supervisors' addresses come from the list of laboratories."""
    page.goto(f"{study}participants/invite/{role}/")
    if addresses:
        paste(page, "E-mail, person 1", addresses)
    press(page, "Make the links")
    expect(page.get_by_text("shown only once")).to_be_visible()
    return {
        field.get_attribute("aria-label").removeprefix("Link for "): field.input_value()
        for field in page.get_by_label("Link for ").all()
    }


def take_role(page, study, role):
    page.goto(f"{study}participants/invite/{role}/")
    press(page, "Take this role myself")
    expect(page.get_by_text("You are now also")).to_be_visible()


def join(page, link, name):
    """Follow an invitation as someone who has no account yet."""
    page.goto(link)
    _introduce(page, name)


def open_collection(page, study):
    page.goto(f"{study}plan/")
    page.get_by_role("link", name="Open collection").click()
    press(page, "Open collection")
    expect(page.get_by_text("Collection is open")).to_be_visible()


def enter_for(page, study, laboratory):
    """Open a laboratory's task list, where the steps of `reporting` begin."""
    page.goto(f"{study}collection/")
    page.get_by_role("link", name=laboratory, exact=True).click()


def close_collection(page, study):
    """Return what the page said was missing."""
    page.goto(f"{study}collection/")
    page.get_by_role("link", name="Close collection").click()
    expect(page.get_by_role("heading", name="Close collection")).to_be_visible()
    missing = page.locator("main form li").all_inner_texts()
    press(page, "Close collection")
    expect(page.locator('.stages [aria-current="step"]')).to_have_text("Analysis")
    return missing
