"""A request that is too large, or that finds the disk full, is told so in our own words."""

import json
import logging
import sqlite3
from contextlib import closing, contextmanager

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from accounts.exceptions import Refused
from config.log_format import Formatter
from jobs.mail import delivery
from jobs.models import Job
from jobs.registry import KINDS, job
from jobs.worker.attempts import attempt
from studies.actions.measurands_and_levels import (
    NewLevel,
    NewMeasurand,
    revise_levels,
    revise_measurands,
)
from studies.actions.plan import create_study, revise_plan
from tests.web.api.client import Caller, failed
from tests.web.submissions.lab import Lab

FORM = "application/x-www-form-urlencoded"


@contextmanager
def full_disk():
    """Every write meets the error that a full SQLite database really raises."""

    def no_room(execute, sql, *rest):
        if sql.startswith(("INSERT", "UPDATE")):
            with closing(sqlite3.connect(":memory:")) as small, connection.wrap_database_errors:
                small.executescript("PRAGMA max_page_count = 1; CREATE TABLE t (x)")
        return execute(sql, *rest)

    with connection.execute_wrapper(no_room):
        yield


@pytest.fixture
def lab(cast):
    lab = Lab(cast)
    lab.client.raise_request_exception = False
    return lab


def test_a_full_disk_is_named_by_pages_autosave_and_the_log(lab, caplog):
    typed = lab.form("10.1")
    with full_disk():
        page = lab.post("enter/", typed)
        saved = lab.client.post(lab.url + "save/", typed, headers={"Accept": "application/json"})
        assert lab.get("enter/").status_code == 200
    assert (page.status_code, saved.status_code) == (507, 507)
    assert "disk is full" in page.text and "disk is full" in saved.json()["refusal"]
    errors = [Formatter().format(each) for each in caplog.records if each.levelno >= logging.ERROR]
    assert len(errors) == 2
    assert all("The disk is full." in line and "Traceback" not in line for line in errors)
    assert "10.1" in lab.client.post(lab.url + "save/", typed).json()["fields"].values()


def test_a_full_disk_is_named_by_the_api(cast):
    caller = Caller(cast.supervisor("1"), cast)
    caller.client.raise_request_exception = False
    body = {"results": caller.results("1", "2", "3", "4")}
    with full_disk():
        failed(caller.submit(body, "key"), 507, "disk_full")
    assert caller.submit(body, "key").status_code == 201


def test_a_job_that_finds_the_disk_full_says_so(mailing):
    try:
        job("test.write", "mail", "Testing")(
            lambda _: delivery.send(to="a@example.org", subject="A", body="B")
        )
        with full_disk():
            assert attempt(Job(kind="test.write")).cause == "The server's disk was full."
    finally:
        del KINDS["test.write"]


@pytest.mark.parametrize(
    ("body", "limit"),
    [
        ("comments=" + "x" * 20_000_001, "At most 20 MB of text"),
        ("&".join(f"v{n}=1" for n in range(100_002)), "at most 100,000 entries"),
    ],
    ids=["text", "fields"],
)
def test_an_oversized_form_is_told_its_limit(lab, body, limit):
    page = lab.client.post(lab.url + "details/", body, content_type=FORM)
    assert page.status_code == 413 and limit in page.text and "SITE_URL" not in page.text
    part = lab.client.post(lab.url + "details/", body, FORM, headers={"HX-Request": "true"})
    assert limit in json.loads(part.text)["refusal"]


def test_too_many_files_are_told_their_limit(lab, cast):
    def files():
        return {"file": [SimpleUploadedFile(f"{n}.csv", b"1") for n in range(101)]}

    page = lab.post("details/", files())
    assert page.status_code == 413 and "at most 100 files" in page.text
    answer = Caller(lab.user, cast).post("laboratories/1/uploads/", files())
    assert answer.status_code == 413 and "at most 100 files" in answer.json()["message"]


def test_only_an_unknown_address_is_sent_to_site_url(lab):
    assert "SITE_URL" in lab.client.get("/", headers={"Host": "elsewhere.example"}).text
    garbled = lab.client.post(lab.url + "details/", "x", "multipart/form-data")
    assert garbled.status_code == 400 and "SITE_URL" not in garbled.text


def lists(measurands, levels):
    return {
        "measurands": [NewMeasurand(f"M{n}") for n in range(measurands)],
        "levels": [NewLevel(f"L{n}") for n in range(levels)],
    }


def test_a_plan_is_refused_if_its_form_could_not_be_posted(cast):
    """250 × 100 × 2 is 50,000."""
    who = {"actor": cast.coordinator}
    with pytest.raises(Refused, match=r"50,200 results to enter.* at most 50,000"):
        create_study(**who, title="Large", method="M", **lists(251, 100))
    who["study"] = create_study(**who, title="Large", method="M", **lists(250, 100))
    with pytest.raises(Refused, match="75,000 results"):
        revise_plan(**who, replicates=3)
    with pytest.raises(Refused, match="50,500 results"):
        revise_levels(**who, levels=lists(0, 101)["levels"])
    with pytest.raises(Refused, match="50,200 results"):
        revise_measurands(**who, measurands=lists(251, 0)["measurands"])


def test_a_larger_study_can_be_imported_and_still_be_revised(cast):
    who = {"actor": cast.coordinator}
    study = create_study(**who, title="Large", method="M", imported=True, **lists(300, 100))
    revise_plan(**who, study=study, title="Larger")
    study.refresh_from_db()
    assert study.title == "Larger"


def test_no_column_is_offered_that_would_make_the_form_too_large(lab, settings):
    assert "Add a column" in lab.get("enter/").text
    settings.DATA_UPLOAD_MAX_NUMBER_FIELDS = 8
    assert "Add a column" not in lab.get("enter/").text
