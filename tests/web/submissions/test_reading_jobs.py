"""An upload is read once, by a worker, while its page waits."""

from datetime import timedelta

import pytest
from django.utils import timezone

from jobs import waiting
from jobs.lifecycle import perform, sweep
from jobs.models import Job
from jobs.worker.attempts import Failure
from submissions.models import FileReading
from submissions.uploads import laboratory_file
from tests.web.api.client import Caller, failed
from tests.web.factories import run_jobs
from tests.web.submissions.lab import Inputs, Lab

TABLE = "Level,Result 1,Result 2\n1,10.1,10.3\n2,20.2,20.6\n"
HTMX = {"HX-Request": "true"}


@pytest.fixture(autouse=True)
def worker():
    """No job is done unless the test does it."""


@pytest.fixture
def reads(monkeypatch):
    names, read = [], laboratory_file.read_files

    def counted(files, request):
        names.append(files[0].name)
        return read(files, request)

    monkeypatch.setattr(laboratory_file, "read_files", counted)
    return names


def address_of(page):
    return page.wsgi_request.get_full_path()


def test_views_and_confirming_use_what_one_job_read(cast, reads):
    lab = Lab(cast)
    address = address_of(lab.upload(TABLE))
    for _ in range(8):
        assert "waiting for its turn" in lab.client.get(address).text
    assert reads == []
    run_jobs()
    assert lab.client.get(address, headers=HTMX)["HX-Refresh"] == "true"
    shown = [lab.client.get(address) for _ in range(8)][-1]
    assert "4 results are now in your draft" in lab.confirm(shown).text
    lab.submit()
    assert sorted(lab.results().values()) == ["10.1", "10.3", "20.2", "20.6"]
    assert reads == ["results.csv"]
    assert bytes(FileReading.objects.get().content) == b""


def test_a_refusal_is_kept_too_with_the_start_of_the_file_in_order(cast, reads):
    lab = Lab(cast)
    address = address_of(lab.upload("Level,Result\n" + "7,1.5\n" * 11))
    run_jobs()
    page = [lab.client.get(address) for _ in range(2)][-1]
    assert "there is no level “7”" in page.text and len(reads) == 1
    rows = [row for row, _, _ in page.context["preview"]]
    assert rows == list(range(1, len(rows) + 1)) and len(rows) > 2


def test_one_person_has_three_files_waiting_and_holds_up_nobody_else(cast):
    lab = Lab(cast)
    address = address_of(lab.upload(TABLE))
    pages = [lab.client.get(f"{address}?header_row={row}").text for row in range(1, 9)]
    assert ["3 other files waiting" in page for page in pages] == [False] * 2 + [True] * 6
    assert Job.objects.count() == 3
    assert "waiting for its turn" in Lab(cast, "2").upload(TABLE).text
    run_jobs()
    assert "waiting for its turn" in lab.client.get(f"{address}?header_row=8").text


def test_a_file_is_read_again_once_the_plan_has_changed(cast):
    lab = Lab(cast)
    address = address_of(lab.upload(TABLE))
    run_jobs()
    seal = Inputs(lab.client.get(address)).value("seal")
    cast.study.levels.filter(name="2").update(name="High")
    assert "had to be read again" in lab.client.post(address, {"seal": seal}, follow=True).text
    lab.client.get(address)
    run_jobs()
    assert "there is no level “2”" in lab.client.get(address).text


def test_a_reading_past_its_limit_says_so_and_can_be_tried_again(cast):
    lab = Lab(cast)
    address = address_of(lab.upload(TABLE))
    perform(Job.objects.get().pk, attempt=lambda _: Failure("Slow.", "It was too slow.", True))
    page = lab.client.get(address).text
    assert "It was too slow." in page and "hx-get" not in page
    lab.client.post(address)
    run_jobs()
    assert "Use these results" in lab.client.get(address).text


def test_an_outcome_is_dropped_after_a_day(cast):
    Lab(cast).upload(TABLE), Lab(cast, "2").upload(TABLE)
    old, new = FileReading.objects.order_by("pk")
    FileReading.objects.filter(pk=old.pk).update(created_at=timezone.now() - timedelta(hours=25))
    sweep()
    assert list(FileReading.objects.all()) == [new]


def test_a_program_gets_its_receipt_from_the_request_that_waited(cast, monkeypatch, reads):
    waits = []
    monkeypatch.setattr(waiting, "_rest", lambda _: (waits.append(list(reads)), run_jobs()))
    answer = Caller(cast.supervisor("1"), cast).upload(TABLE)
    assert (answer.status_code, waits, reads) == (201, [[]], ["results.csv"])
    assert waiting.requests.count == 0


def test_a_program_is_told_of_a_limit_and_may_send_the_file_again(cast, monkeypatch):
    def too_slow(_):
        perform(Job.objects.last().pk, attempt=lambda _: Failure("Slow.", "It was slow.", True))

    caller = Caller(cast.supervisor("1"), cast)
    monkeypatch.setattr(waiting, "_rest", too_slow)
    problems = failed(caller.upload(TABLE, "key"), 422, "refused")
    assert problems == [("file", "The file could not be read. It was slow.")]
    monkeypatch.setattr(waiting, "_rest", lambda _: run_jobs())
    assert caller.upload(TABLE, "key").status_code == 201


@pytest.mark.parametrize("limit", ["MOST_WAITING", "PATIENCE"])
def test_a_program_that_cannot_wait_is_told_to_come_back(cast, monkeypatch, limit):
    monkeypatch.setattr(waiting, limit, 0)
    monkeypatch.setattr(waiting, "_rest", lambda _: None)
    failed(answer := Caller(cast.supervisor("1"), cast).upload(TABLE), 429, "throttled")
    assert answer["Retry-After"] == "10" and not cast.laboratory("1").submissions.exists()
