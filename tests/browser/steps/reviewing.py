"""The report's part of a story. Each step starts from any page of the study."""

import re
from io import BytesIO

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browser.harness import PASSWORD


def open_report(page):
    page.wait_for_load_state()
    # The tab appears only once there is a report for this person.
    page.goto(re.search("/studies/[^/]+/", page.url)[0])
    tabs = page.get_by_role("navigation", name="Parts of the study")
    tabs.get_by_role("link", name="Report", exact=True).click()


def open_part(page, name):
    page.get_by_role("navigation", name="Parts of the report").get_by_role(
        "link", name=name
    ).click()


def clear_remarks(page):
    """As the coordinator, clear the laboratories' remarks as they stand."""
    open_report(page)
    page.get_by_role("link", name="Clear the remarks").click()
    page.get_by_role("button", name="Clear for the report").click()
    expect(page.get_by_text("The remarks have been cleared.")).to_be_visible()


def send_report(page):
    """As coordinator or statistician, preview and send, and wait until a worker has made the PDF."""
    open_report(page)
    page.get_by_role("link", name="Preview and send").click()
    page.get_by_role("button", name="Send to the panel").click()
    expect(page.get_by_role("link", name="PDF", exact=True)).to_be_visible(timeout=90_000)


def pdf_text(page, link="PDF"):
    """Return the text of the PDF behind a link on this page, with single spaces."""
    address = page.get_by_role("link", name=link, exact=True).get_attribute("href")
    pages = PdfReader(BytesIO(page.request.get(address).body())).pages
    return " ".join(" ".join(each.extract_text() for each in pages).split())


def read_report(page):
    """Read a sent report, and return the text of its clauses on screen and that of its PDF."""
    open_report(page)
    expect(page.get_by_role("heading", name="Summary for decision")).to_be_visible()
    page.get_by_role("link", name="Read the full report").click()
    expect(page.get_by_role("heading", name="Precision statement")).to_be_visible()
    return " ".join(page.locator(".document").inner_text().split()), pdf_text(page)


def sign(page, answer="I approve", *, reason="", password=PASSWORD):
    open_report(page)
    expect(page.locator("#sign")).to_be_visible()
    if (change := page.get_by_text("Change your answer", exact=True)).count():
        change.click()
    page.get_by_role("radio", name=answer).check()
    if reason:
        page.get_by_label("Why you object").fill(reason)
    page.get_by_label("Your password").fill(password)
    page.get_by_role("button", name="Sign", exact=True).click()
    expect(page.get_by_text("has been recorded.")).to_be_visible()


def expect_approved(page):
    """The study is approved and frozen, and a worker has issued the certificate."""
    open_report(page)
    expect(page.locator('.stages [aria-current="step"]')).to_have_text("Approved")
    expect(page.get_by_role("link", name="Certificate of signatures")).to_be_visible()
    expect(page.get_by_role("button", name="Sign", exact=True)).to_have_count(0)
