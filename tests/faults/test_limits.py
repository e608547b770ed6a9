"""Jobs that hang, swell or die, and requests that are too large or too many, on real processes."""

import time
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import psutil
import pytest
import requests
import xlsxwriter
from django.db import connection

from accounts.tokens import create_token
from analysis.runs import current_run
from jobs.models import Job
from portal.collection.actions import close_and_analyse
from tests.faults.tripwire import STORING_A_RUN, SWELL
from tests.faults.visitors import Supervisor, Visitor
from tests.services import PATIENCE, eventually, free_port
from tests.web.factories import make_study
from tests.web.reports import stages

TABLE = b"Level,Result 1,Result 2\n1,10.1,10.3\n2,20.2,20.6\n"
embedded = pytest.mark.parametrize("site", ["embedded"], indirect=True)


def ask(method, url, **more):
    with requests.Session() as session:
        session.trust_env = False  # No proxy: this goes to loopback alone.
        return session.request(method, url, timeout=PATIENCE, **more)


def bearer(user):
    return {"Authorization": f"Bearer {create_token(actor=user, name='A program')}"}


def begin_a_run(site, slug):
    cast = stages.collected(slug=slug)
    close_and_analyse(actor=cast.coordinator, study=cast.study)
    site.skip_the_wait()  # This process cannot reach the queue, so the sweep must find the job.
    return cast, current_run(cast.study.measurands.get())


@pytest.mark.parametrize(
    ("site", "limit", "wire", "words"),
    [
        ("embedded", {"JOB_MEGABYTES": "600"}, SWELL, "more than 600 MB of memory"),
        pytest.param(
            "scaled-out", {"JOB_MEGABYTES": "600"}, SWELL, "than 600 MB", marks=pytest.mark.slow
        ),
        pytest.param("embedded", {"JOB_SECONDS": "15"}, "", "after 15 s", marks=pytest.mark.slow),
        pytest.param("scaled-out", {"JOB_SECONDS": "15"}, "", "after 15 s", marks=pytest.mark.slow),
    ],
    indirect=["site"],
)
def test_a_job_past_its_limit_fails_visibly_and_its_queue_goes_on(site, limit, wire, words):
    site.kill(site.worker)
    site.environment |= limit
    site.start_worker()
    site.stop_at(wire + STORING_A_RUN)
    runs = [begin_a_run(site, slug) for slug in ("first", "second")]
    (failed,) = site.settle()
    # The sweep announces jobs in any order.
    (_, behind), (cast, stuck) = sorted(runs, key=lambda each: each[1].job == failed)
    behind.refresh_from_db()
    assert (failed, failed.attempts) == (stuck.job, 1) and behind.finished_at
    workbench = (
        Visitor(site, cast.statistician).get(cast.url(f"analysis/{stuck.measurand_id}/")).text
    )
    assert words in workbench and "Try again" in workbench
    assert f"raise {next(iter(limit))}" in failed.error
    assert "Traceback" not in site.log()


@embedded
def test_uploads_are_read_in_a_process_that_is_replaced_and_ends_with_its_server(site):
    cast, server = make_study(), psutil.Process(site.web.process.pid)
    uploads = f"{site.url}/api/v1/studies/{cast.study.slug}/laboratories/%s/uploads/"
    keys = {code: bearer(cast.supervisor(code)) | {"Idempotency-Key": code} for code in "12"}

    def upload(code):
        return ask("POST", uploads % code, headers=keys[code], files={"file": ("a.csv", TABLE)})

    assert upload("1").status_code == 201
    site.stop_at('UPDATE "submissions_filereading" SET "outcome"')
    with ThreadPoolExecutor(1) as thread:
        waiting = thread.submit(upload, "2")
        site.wait_until_stopped()
        for child in server.children():
            if "spawn_main" in " ".join(child.cmdline()):
                child.kill()
        assert waiting.result().status_code == 201
    assert Job.objects.filter(kind="submissions.read").order_by("pk").last().attempts == 2
    assert server.children()
    site.kill(site.web)  # It waits for them to end.


@embedded
def test_an_upload_or_address_beyond_the_servers_limit_gets_our_own_message(site):
    cast, file = make_study(), {"file": ("large.csv", bytes(61_000_000))}
    supervisor = Supervisor(site, cast, "1")
    upload = f"{site.url}{supervisor.pages}upload/"
    page = ask("POST", upload, cookies=supervisor.cookies, files=file)
    assert page.status_code == 413 and "<h1>" in page.text and "at most 50 MB" in page.text
    uploads = f"{site.url}/api/v1/studies/{cast.study.slug}/laboratories/1/uploads/"
    answer = ask("POST", uploads, headers=bearer(supervisor.user), files=file)
    assert answer.json()["code"] == "too_large" and "at most 50 MB" in answer.json()["message"]
    page = ask("GET", f"{site.url}/?q={'x' * 262_144}")
    assert page.status_code == 431 and "<h1>" in page.text and "at most 256 kB" in page.text
    assert "Traceback" not in site.log()


@pytest.mark.slow
@pytest.mark.parametrize("site", ["scaled-out"], indirect=True)
def test_processes_give_their_connections_back(site, figure):
    """Thirty programs upload at once, so that web threads come and go."""
    codes = [str(number) for number in range(1, 31)]
    cast = make_study(codes=codes)
    uploads = f"{site.url}/api/v1/studies/{cast.study.slug}/laboratories/%s/uploads/"
    keys = {code: bearer(cast.supervisor(code)) | {"Idempotency-Key": code} for code in codes}

    def connections():
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT count(*) - 1 FROM pg_stat_activity "
                "WHERE datname = current_database() AND backend_type = 'client backend'"
            )
            return cursor.fetchone()[0]

    most, file = 0, {"file": ("a.csv", TABLE)}
    with ThreadPoolExecutor(len(codes)) as threads:
        sent = [
            threads.submit(ask, "POST", uploads % c, headers=keys[c], files=file) for c in codes
        ]
        while not all(each.done() for each in sent):
            most = max(most, connections())
            time.sleep(0.02)
    assert [each.result().status_code for each in sent] == [201] * len(codes)
    assert site.settle() == []
    eventually(lambda: connections() <= 8, patience=30)
    figure("most connections at once, and those kept", (most, connections()))


@pytest.mark.slow
def test_the_apis_throttle_holds_across_processes(site, figure):
    headers, urls = bearer(make_study().coordinator), [site.url]
    site.port = free_port()
    site.start_web()
    urls.append(f"http://127.0.0.1:{site.port}")
    began = time.monotonic()
    with ThreadPoolExecutor(8) as threads:
        asked = (f"{url}/api/v1/studies/" for url in urls * 350)
        answers = list(threads.map(lambda url: ask("GET", url, headers=headers), asked))
    statuses = [answer.status_code for answer in answers]
    figure("seconds, which must be under the throttle's minute", round(time.monotonic() - began))
    assert (statuses.count(200), statuses.count(429)) == (600, 100)


def long_workbook(rows):
    with xlsxwriter.Workbook(content := BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Level", "Result 1", "Result 2"])
        for row in range(1, rows):
            sheet.write_row(row, 0, [row % 2 + 1, row * 1.37, row * 0.73])
    return content.getvalue()


@pytest.mark.slow
def test_pages_answer_while_large_uploads_wait(site, figure):
    """The first reading is held still, so every answer here comes while it is unfinished."""
    cast, workbook = make_study(), long_workbook(130_000)
    supervisor = Supervisor(site, cast, "1")
    site.stop_at('UPDATE "submissions_filereading" SET "outcome"')
    address = supervisor.post(
        f"{supervisor.pages}upload/", files={"file": ("a.xlsx", workbook)}
    ).url
    address = address.removeprefix(site.url)
    uploads = f"{site.url}/api/v1/studies/{cast.study.slug}/laboratories/2/uploads/"
    headers = bearer(cast.supervisor("2"))

    def upload(n):
        sent = {
            "headers": headers | {"Idempotency-Key": str(n)},
            "files": {"file": (f"{n}.csv", b"x")},
        }
        return ask("POST", uploads, **sent).status_code

    with ThreadPoolExecutor(20) as threads:
        programs = [threads.submit(upload, n) for n in range(12)]
        reloads = list(threads.map(supervisor.get, [address] * 8))
        assert all("Reading your file" in page.text for page in reloads)
        slowest = 0
        while not (site.folder / "tripped").exists():
            slowest = max(slowest, ask("GET", f"{site.url}/healthz").elapsed.total_seconds())
            time.sleep(0.1)
        assert ask("GET", f"{site.url}/healthz").text == "ok\n"
        assert not any(each.done() for each in programs)
        assert Job.objects.filter(kind="submissions.read").count() == 1 + 3
        site.let_go()
        assert [each.result() for each in programs] == [422] * 12
    assert "cannot be used" in supervisor.get(address).text
    figure("megabytes, and the slowest /healthz in seconds", (len(workbook) / 1e6, slowest))
