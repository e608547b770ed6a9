"""One whole study in the browser, on each way of running: ISO 5725-2 example 3."""

import csv
import re
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.harness import assert_accessible, running, serving
from tests.browser.keyboard import unplug_mouse
from tests.browser.steps import deciding, planning, reporting, reviewing
from tests.services import eventually, free_port

with (Path(__file__).parents[1] / "data" / "creosote.csv").open(newline="") as file:
    ROWS = list(csv.DictReader(file))
CODES = sorted({row["lab"] for row in ROWS})
PANEL = ["first@example.org", "second@example.org"]


def test_embedded_and_by_keyboard(server, visitor, monkeypatch):
    unplug_mouse(monkeypatch)
    play(server, visitor, planning.invite)


@pytest.mark.wide
def test_on_postgresql_with_a_separate_worker_and_mail(
    browser, visitor, tmp_path, postgresql_url, redis, smtp
):
    def invite_by_mail(page, study, role, addresses=()):
        page.goto(f"{study}participants/invite/{role}/")
        if addresses:
            planning.paste(page, "E-mail, person 1", addresses)
        planning.press(page, "Send the invitations")
        return {
            address: re.search(r"http://\S+", mail(address, "Open this link"))[0]
            for address in addresses or map(supervisor_address, CODES)
        }

    def mail(address, words):
        return eventually(
            lambda: next(
                (body for each in smtp.to(address) if words in (body := each.get_content())), None
            )
        )

    with scaled_out(tmp_path, postgresql_url, redis, smtp) as server:
        play(server, visitor, invite_by_mail)
        assert "4.44" in mail(supervisor_address("1"), "Version 1")
        for address in (*PANEL, *map(supervisor_address, CODES)):
            assert server.url in mail(address, "approved")


@contextmanager
def scaled_out(folder, database_url, redis, smtp):
    port = free_port()
    settings = {
        "DATABASE_URL": database_url,
        "REDIS_URL": redis.url,
        "EMAIL_URL": smtp.url,
        "SITE_URL": f"http://127.0.0.1:{port}",
        "SECRET_KEY": "for this test alone, " * 3,
    }
    with (
        running(folder, "worker", "--scheduler", **settings) as worker,
        serving(folder, port=port, **settings) as server,
    ):
        yield server
        assert "Traceback" not in worker.log.read_text(), worker.log.read_text()


def supervisor_address(code):
    return f"works-{code}@example.org"


def play(server, visitor, invite):
    coordinator = visitor(server)
    planning.become_administrator(coordinator, server)
    study = planning.define_study(
        coordinator,
        design="Uniform-level",
        title="Creosote oil",
        method="Thermometric titration",
        measurands=[("Mass fraction", "%", 2)],
        levels=list("12345"),
    )
    laboratories = [(f"Secret Works {code}", supervisor_address(code), code) for code in CODES]
    planning.add_laboratories(coordinator, study, laboratories)
    links = invite(coordinator, study, "supervisor")
    links |= invite(coordinator, study, "statistician", ["statistician@example.org"])
    links |= invite(coordinator, study, "panel", PANEL)
    planning.open_collection(coordinator, study)

    supervisor = visitor(server, phone=True)
    for code in CODES:
        if code == CODES[-1]:
            coordinator.goto(f"{study}collection/?waiting")
            expect(coordinator.locator(".status-grid tbody th")).to_contain_text(["Secret Works 9"])
            expect(coordinator.locator(".status-grid tbody th")).to_have_count(1)
        supervisor.context.clear_cookies()
        planning.join(supervisor, links[supervisor_address(code)], f"Secret Supervisor {code}")
        report(supervisor, code)
    assert_learns_nothing(supervisor, f"{study}results/{{}}/versions/1/", real="1", made_up="77")

    statistician = visitor(server)
    planning.join(statistician, links["statistician@example.org"], "Statistician")
    coordinator.goto(f"{study}collection/")
    coordinator.get_by_role("link", name="Close collection").click()
    expect(coordinator.get_by_text("Nothing is missing.")).to_be_visible()
    planning.press(coordinator, "Close collection")
    expect(coordinator.locator('.stages [aria-current="step"]')).to_have_text("Analysis")

    statistician.goto(study)
    deciding.judge_creosote(statistician)
    assert_accessible(statistician)
    assert "Secret" not in statistician.content()

    panel = [visitor(server) for _ in PANEL]
    for number, (member, address) in enumerate(zip(panel, PANEL, strict=True), start=1):
        planning.join(member, links[address], f"Panel member {number}")
    reviewing.send_report(statistician)
    for text in reviewing.read_report(panel[0]):
        assert_table_c18(text)
        assert "Secret Supervisor" not in text
    for member in panel:
        reviewing.sign(member)
    reviewing.expect_approved(coordinator)

    statistician.goto(study)
    deciding.open_workbench(statistician)
    deciding.open_cell(statistician, "2", "1")
    expect(statistician.get_by_role("button", name="Record the decision")).to_have_count(0)

    other = planning.define_study(
        coordinator,
        design="Uniform-level",
        title="Another study",
        method="Another method",
        measurands=[("Mass fraction", "%", 2)],
        levels=["1"],
    )
    assert_learns_nothing(panel[0], "{}", real=other, made_up="/studies/no-such-study/")


def report(page, code):
    """The first laboratory types its results, and the others upload a file."""
    rows = [row for row in ROWS if row["lab"] == code]
    reporting.take_part(page)
    if code == CODES[0]:
        reporting.type_results(page, [row["value"] for row in rows])
    else:
        lines = [
            "level,replicate,value",
            *("{level},{replicate},{value}".format(**r) for r in rows),
        ]
        reporting.upload_results(page, "results.csv", "\n".join(lines).encode())
    reporting.check_and_submit(page)


def assert_table_c18(text):
    """One row for each level holds its p, its mean, and then s_r and s_R."""
    table = deciding.TABLE_C18
    for level, (p, s_r, s_R) in enumerate(zip(*table.values(), strict=True), start=1):
        assert re.search(rf"\b{level} {p} [\d. ]+ {s_r} ([\d.]+ )?{s_R}\b", text), (level, text)


def assert_learns_nothing(page, address, *, real, made_up):
    """What exists but is not this person's answers just as what does not exist."""
    answers = [page.request.get(address.format(each)) for each in (real, made_up)]
    assert [answer.status for answer in answers] == [404, 404]
    first, second = (re.sub(r'value="\w{64}"', "", answer.text()) for answer in answers)
    assert first == second
