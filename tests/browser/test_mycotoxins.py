"""A whole study of three toxins in five cereals, from its plan to closed collection, with mail.

The twelve laboratories, their results and their addresses are invented.
"""

import csv
import re
from datetime import datetime
from io import BytesIO
from pathlib import Path
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.browser.harness import assert_accessible, serving
from tests.browser.steps import planning, reporting
from tests.browser.steps.planning import paste, press
from tests.services import eventually, free_port

DON, ZEA, OTA = TOXINS = "Deoxynivalenol", "Zearalenone", "Ochratoxin A"
CONTENTS = {
    "Wheat": (700, 60, 30),
    "Maize": (1600, 290, 50),
    "Barley": (400, 100, 90),
    "Oats": (1100, 40, 20),
    "Rice": (200, None, 140),
}
COUNTRIES = [
    "DE",
    "Ireland",
    "FR",
    "UK",
    "Canada",
    "Germany",
    "SE",
    "AU",
    "Italy",
    "USA",
    "NL",
    "GB",
]
PASTES, UPLOADS, PHONE, EXTENDED, FAR_OFF, NEVER_JOINS, DROPS_OUT = 1, 2, 3, 5, 7, 9, 12
NOT_ASKED_FOR_OTA, CHOOSES_NO_OTA = 4, 10
ZONE = "Europe/Brussels"
EVERYONE = range(1, 13)
JOINING = [number for number in EVERYONE if number != NEVER_JOINS]


def name(number):
    return f"Secret Works {chr(64 + number)}"


def address(number):
    return f"works-{number}@example.org"


def toxins_of(number):
    return TOXINS[:2] if number in (NOT_ASKED_FOR_OTA, CHOOSES_NO_OTA) else TOXINS


def result(number, cereal, replicate, toxin):
    """The content, plus the laboratory's number, plus a tenth for each replicate."""
    content = CONTENTS[cereal][TOXINS.index(toxin)]
    if content is not None:
        return f"{content + number}.{replicate}"
    if (number, replicate) == (UPLOADS, 2):
        return "7.4"  # the only false positive
    return "<LOQ" if number == PASTES else "n.d."


class Trial:
    """The people's browsers, and what they know."""

    def __init__(self, server, visitor, smtp):
        self.server, self.visitor, self.smtp = server, visitor, smtp
        self.coordinator, self.second = visitor(server), visitor(server)
        self.supervisors = {number: visitor(server) for number in JOINING if number != PHONE}
        self.supervisors[PHONE] = visitor(server, phone=True, timezone_id="Asia/Tokyo")

    def mail(self, to, subject):
        def latest():
            found = [each for each in self.smtp.to(to) if subject in each["Subject"]]
            return found and found[-1].get_content()

        return eventually(latest, patience=60)

    def link(self, to, subject):
        return re.search(r"http://\S+", self.mail(to, subject))[0]

    def open(self, path, page=None):
        page = page or self.coordinator
        page.goto(f"{self.study}{path}")
        return page

    def download(self, page, link):
        with page.expect_download() as download:
            page.get_by_role("link", name=link).click()
        return Path(download.value.path()).read_bytes()

    def table_of(self, number):
        """A laboratory's own table, in the order in which it measured."""
        rows = [
            [code, *(result(number, cereal, replicate, toxin) for toxin in toxins_of(number))]
            for code, cereal, replicate in self.key[name(number)]
        ]
        return sorted(rows, key=lambda row: row[0][::-1])


@pytest.mark.wide
def test_from_plan_to_closed_collection(browser, visitor, tmp_path, smtp):
    port = free_port()
    settings = {"EMAIL_URL": smtp.url, "SITE_URL": f"http://127.0.0.1:{port}"}
    with serving(tmp_path, port=port, **settings) as server:
        trial = Trial(server, visitor, smtp)
        for step in (plan, invite, enlist, practise, send_samples, change_plans, report, close):
            step(trial)


def plan(trial):
    page = trial.coordinator
    planning.become_administrator(page, trial.server)
    trial.study = planning.define_study(
        page,
        design="Blind duplicates",
        title="Mycotoxins in cereals",
        method="LC-MS/MS",
        measurands=[(toxin, "µg/kg", 1) for toxin in TOXINS],
        levels=list(CONTENTS),
    )
    trial.open("plan/deadline/").get_by_label("Time zone").select_option(ZONE)
    press(page, "Save")
    trial.open("plan/sought/").get_by_label(f"Rice, {ZEA}").select_option(label="Blank")
    press(page, "Save")
    paste(
        trial.open("plan/told/"), "Matrix, level Wheat", [f"Ground {c}".lower() for c in CONTENTS]
    )
    press(page, "Save")

    listed = [(name(n), COUNTRIES[n - 1], address(n)) for n in EVERYONE]
    paste(trial.open("participants/add/"), "Name, laboratory 1", listed)
    expect(page.get_by_label("Pasted column 2").locator(":checked")).to_have_text("Country")
    expect(page.get_by_label("Code, laboratory 1", exact=True)).to_be_empty()
    press(page, "Add the laboratories")
    trial.open("plan/who/").get_by_label(f"{name(NOT_ASKED_FOR_OTA)}, {OTA}").uncheck()
    press(page, "Save")

    trial.open("plan/questions/")
    for common in "Limit of quantification", "Recovery", "Make of the column":
        press(page, common)
    press(page, "Save")
    trial.open("plan/instructions/edit/").get_by_label("Other documents").set_input_files(
        [
            {"name": n, "mimeType": "text/plain", "buffer": b"Text"}
            for n in ("Safety.txt", "Form.txt")
        ]
    )
    press(page, "Save")
    trial.open("practice/plan/").get_by_label("Deadline", exact=True).fill("2040-01-15")
    paste(page, f"Target, measurand {DON} (µg/kg)", [(800, 30), (100, 30), (50, 30)])
    press(page, "Save")


def invite(trial):
    page = trial.coordinator
    paste(
        trial.open("participants/invite/coordinator/"), "E-mail, person 1", ["second@example.org"]
    )
    press(page, "Send the invitations")
    planning.join(
        trial.second, trial.link("second@example.org", "Invitation"), "Second coordinator"
    )
    press(trial.open("participants/invite/supervisor/"), "Send the invitations")

    # Both edit the same form at once, and neither's change is lost.
    for each in page, trial.second:
        trial.open("plan/details/", each)
    page.get_by_label("Organisation").fill("Example Committee")
    trial.second.get_by_label("Method", exact=True).fill("LC-MS/MS after clean-up")
    for each in page, trial.second:
        press(each, "Save")
        each.wait_for_url("**/plan/")
    expect(trial.second.locator("main")).to_contain_text("Example Committee")
    expect(trial.second.locator("main")).to_contain_text("LC-MS/MS after clean-up")


def enlist(trial):
    for number, page in trial.supervisors.items():
        page.goto(trial.link(address(number), "Invitation"))
        expect(page.locator("[name=password]")).to_have_count(0)
        if number == PHONE:
            for told in "Example Committee", OTA, "10, each measured once", ZONE:
                expect(page.locator("main")).to_contain_text(told)
            # The deadline is 17:00 in Brussels, and Tokyo is eight hours ahead.
            expect(page.locator(".own-time").last).to_contain_text("2 Mar 2040, 01:00 (Asia/Tokyo)")
        page.get_by_label("Your name").fill(f"Secret Supervisor {chr(64 + number)}")
        press(page, "Join the study")
        if number == CHOOSES_NO_OTA:
            page.get_by_role("checkbox", name=OTA).uncheck()
        page.get_by_label("Recipient's name").fill("Sample reception")
        page.get_by_label("Telephone").fill(f"+44 20 7946 00{number:02}")
        page.get_by_label("Street and number").fill(f"{number} Example Street")
        page.get_by_label("Town or city").fill("Exampletown")
        if number == PHONE:
            assert_accessible(page)
        reporting.accept(page)
        expect(page.get_by_role("link", name="Safety.txt")).to_be_visible()
        expect(page.locator(".stages, .study-header nav")).to_have_count(0)


def practise(trial):
    def attempt(page, *values):
        page.locator("main table input").first.click()
        for value in values:
            page.keyboard.type(value)
            page.keyboard.press("Tab")
        press(page, "Submit the practice results")
        expect(page.locator("#messages .success")).to_be_visible()

    page = trial.open("practice/parcels/")
    page.get_by_label("Tick all that are not sent yet").check()
    press(page, "Record the dispatch")
    for number, own in trial.supervisors.items():
        trial.open("", own).get_by_role("link", name="Enter the practice results").click()
        values = ("350", "45", "20") if number == FAR_OFF else ("790", "104", "48")
        attempt(own, *values[: len(toxins_of(number))])
    trial.open("practice/").get_by_role("link", name=name(NEVER_JOINS)).click()
    attempt(page, "820", "97", "51")

    far_off = trial.open("practice/").get_by_role("row", name=name(FAR_OFF))
    expect(far_off).to_contain_text("−56.2 %")  # 350 against 800
    press(page, "Tick all that are within every tolerance")
    press(page, "Pass the ticked ones")
    page.get_by_role("checkbox", name=name(FAR_OFF)).check()
    page.get_by_label("Note to the ticked").fill("Please check your standards.")
    press(page, "Ask the ticked ones to try again")

    planning.open_collection(page, trial.study)
    trial.open("samples/tracking/")
    page.get_by_label(f"Tracking number, laboratory {name(FAR_OFF)}").fill("EX12340007")
    press(page, "Save the tracking numbers")
    expect(page.locator(".error-summary")).to_contain_text("has not been passed")

    own = trial.supervisors[FAR_OFF]
    trial.open("", own).get_by_role("link", name="Enter the practice results").click()
    expect(own.locator("main")).to_contain_text("Please check your standards.")
    attempt(own, "770", "95", "52")
    trial.open("practice/").get_by_role("checkbox", name=name(FAR_OFF)).check()
    press(page, "Pass the ticked ones")
    expect(page.locator("main")).to_contain_text("Passed: 12 of 12")


def send_samples(trial):
    page = trial.open("samples/")
    lines = trial.download(page, "CSV for the courier").decode("utf-8-sig").splitlines()
    rows = list(csv.reader(lines))
    assert len(rows) == 13
    assert {"3 Example Street", "FR", "+44 20 7946 0003"} <= set(rows[PHONE])
    page.get_by_role("link", name="Enter tracking numbers").click()
    numbers = [(name(number), f"EX1234{number:04}") for number in reversed(EVERYONE)]
    paste(page, f"Tracking number, laboratory {name(1)}", numbers)
    press(page, "Save the tracking numbers")
    expect(page.locator("main")).to_contain_text("12 parcels have a tracking number")
    assert "EX12340009" in trial.mail(address(NEVER_JOINS), "Your samples have been sent")

    key = load_workbook(BytesIO(page.request.get(f"{trial.study}samples/key.xlsx").body()))
    trial.key = {}
    for laboratory, _, code, cereal, _, replicate, *_ in list(key["Samples"].values)[1:]:
        trial.key.setdefault(laboratory, []).append((code, cereal, int(replicate)))


def change_plans(trial):
    page = trial.open("participants/", trial.second)
    page.get_by_role("link", name=name(DROPS_OUT), exact=True).click()
    page.get_by_text("Withdraw this laboratory").click()
    page.locator("[name=reason]").fill("Its instrument is broken.")
    press(page, "Withdraw the laboratory")
    trial.open("plan/deadline/", page).get_by_label("Deadline", exact=True).fill("2040-03-15")
    press(page, "Save")
    press(page, "Send the message")
    trial.open("participants/", page).get_by_role("link", name=name(EXTENDED), exact=True).click()
    page.locator("[name=day]").fill("2040-04-02")
    press(page, "Save")
    press(page, "Send the message")
    eventually(lambda: "2 Apr 2040" in trial.mail(address(EXTENDED), "deadline"))
    assert "15 Mar 2040" in trial.mail(address(NEVER_JOINS), "deadline")
    assert not [each for each in trial.smtp.to(address(DROPS_OUT)) if "deadline" in each["Subject"]]


def report(trial):
    for number in JOINING:
        if number in (EXTENDED, DROPS_OUT):
            continue
        page, table = trial.supervisors[number], trial.table_of(number)
        if number == PHONE:
            sign_in_by_code(trial, page)
        trial.open("", page).get_by_role("link", name="Confirm that the samples").first.click()
        page.get_by_label("Date of arrival").fill(f"{datetime.now(ZoneInfo(ZONE)):%Y-%m-%d}")
        press(page, "Confirm the arrival")
        page.wait_for_url("**/enter/")
        headings = ["Sample code", *toxins_of(number)]
        if number == UPLOADS:
            reporting.choose_file(page, "results.csv", as_text([headings, *table], ",").encode())
            reporting.use_file(page)
        elif number == PHONE:
            reporting.cells(page).first.click()
            for value in (value for row in sorted(table) for value in row[1:]):
                page.keyboard.type(value)
                page.keyboard.press("Enter")
        else:
            turned = [[row[0], *row[:0:-1]] for row in (headings, *table)]
            reporting.paste(reporting.cells(page).first, as_text(turned, "\t"))
        reporting.wait_until_saved(page)
        submit(page, number)
    receipt = trial.mail(address(PASTES), "Receipt")
    assert "<LOQ" in receipt and not re.search("|".join(CONTENTS), receipt)

    page = trial.coordinator
    planning.enter_for(page, trial.study, name(NEVER_JOINS))
    reporting.open_grid(page)
    sheet = [["Campione", "DON", "ZEA", "OTA"], *trial.table_of(NEVER_JOINS)]
    with_commas = re.sub(r"\.(?=\d)", ",", as_text(sheet, ";"))
    reporting.choose_file(page, "risultati.csv", with_commas.encode())
    for heading, toxin in zip(("DON", "ZEA", "OTA"), TOXINS, strict=True):
        page.get_by_label(heading).first.select_option(f"value:{toxin}")
    press(page, "Read it again")
    reporting.use_file(page)
    submit(page, NEVER_JOINS)
    assert not re.search("|".join(CONTENTS), page.locator("main").inner_text())


def as_text(rows, separator):
    return "".join(separator.join(row) + "\r\n" for row in rows)


def sign_in_by_code(trial, page):
    """Weeks later, by the link of the invitation."""
    page.context.clear_cookies()
    page.goto(trial.link(address(PHONE), "Invitation"))
    press(page, "Mail me a code")
    page.get_by_label("Code").fill(re.search(r"[\d-]{9}", trial.mail(address(PHONE), "code"))[0])
    press(page, "Sign in")
    expect(page.locator("main")).to_contain_text("EX12340003")


def submit(page, number):
    press(page, "Save and continue")
    page.wait_for_url("**/details/")
    expect(page.get_by_text("missing result")).to_have_count(0)
    answers = [(toxin, 5, 80 + number) for toxin in toxins_of(number)]
    paste(page, f"Limit of quantification ({DON}), µg/kg", answers)
    page.get_by_label("Make of the column").fill("Make A")
    press(page, "Save and continue")
    press(page, "Submit the results")
    expect(page.get_by_role("heading", name="Receipt for version 1")).to_be_visible()


def close(trial):
    page = trial.coordinator
    page.set_viewport_size({"width": 1366, "height": 768})
    assert_accessible(trial.open("collection/"))
    rest = {EXTENDED: "Samples sent", DROPS_OUT: "Withdrawn"}
    statuses = [rest.get(number, "Submitted") for number in EVERYONE]
    expect(page.locator("main tbody .tag")).to_have_text(statuses)

    trial.open("queries/new/")
    row = trial.open("collection/", trial.second).get_by_role("row", name=name(NEVER_JOINS))
    page.get_by_label("Laboratory", exact=True).select_option(row.locator("td").first.inner_text())
    page.get_by_label("Measurand").select_option(DON)
    page.get_by_label("Level").select_option("Maize")
    page.get_by_label("Question").fill("Please check these results.")
    page.locator("main button.btn-primary").click()
    late = trial.visitor(trial.server)
    planning.join(late, trial.link(address(NEVER_JOINS), "A question"), "Secret Latecomer")
    assert urlsplit(late.url).path.startswith(f"{trial.study}queries/")
    expect(late.locator("main")).to_contain_text("Please check these results.")

    trial.open("collection/close/")
    expect(page.get_by_label(f"Leave {name(EXTENDED)} open")).to_be_checked()
    press(page, "Close collection")
    expect(page.locator('.stages [aria-current="step"]')).to_have_text("Analysis")
    own = trial.open("", trial.supervisors[EXTENDED])
    reporting.open_grid(own)

    def read(route):
        return page.request.get(f"/api/v1{trial.study}{route}").json()

    stored = {
        (each["name"], r["measurand"], r["code"]): r["text"].replace(",", ".")
        for each in read("laboratories/")["results"]
        if each["submission"]
        for r in read(f"laboratories/{each['code']}/submissions/1/")["results"]
    }
    assert stored == {
        (name(number), toxin, code): result(number, cereal, replicate, toxin)
        for number in set(EVERYONE) - set(rest)
        for toxin in toxins_of(number)
        for code, cereal, replicate in trial.key[name(number)]
    }
    (blank,) = read("blanks/")["results"]
    assert (blank["measurand"], blank["level"]) == (ZEA, "Rice")
    assert blank["counts"] == {
        "results": 20,
        "false_positives": 1,
        "below_limit": 2,
        "not_detected": 17,
        "zero_or_less": 0,
        "laboratories": 10,
        "laboratories_with_false_positives": 1,
    }
    answers = trial.download(trial.open("answers/"), "CSV").decode("utf-8-sig")
    assert {
        (row["Laboratory"], row["Measurand"]): row["Answer"]
        for row in csv.DictReader(answers.splitlines())
        if row["Question"] == "Recovery" and row["Answer"]
    } == {
        (name(number), toxin): str(80 + number)
        for number in set(EVERYONE) - set(rest)
        for toxin in toxins_of(number)
    }
