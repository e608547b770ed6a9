"""A worker makes the preview, and freezes the report that is sent."""

import pytest

from jobs.lifecycle import perform
from jobs.models import Job
from jobs.worker.attempts import Failure
from reports.actions.sending import take_back
from reports.inputs import storage
from reports.models import Version
from ringtrial import documents
from studies.models import Role
from tests.web.factories import run_jobs, signed_in
from tests.web.reports.stages import exclude, report_inputs


@pytest.fixture(autouse=True)
def worker():
    """No job is done unless the test does it."""


def ask_to_send(cast):
    client = signed_in(cast.statistician)
    given = {"previewed": report_inputs(cast).fingerprint}
    page = client.post(cast.url("report/send/"), given, follow=True)
    assert "waiting for its turn" in page.text and not Version.objects.exists()
    return client


def fail_the_job():
    queued = Job.objects.get(state="queued")
    perform(queued.pk, attempt=lambda _: Failure("Large.", "It was too large.", True))


def test_no_request_builds_the_report(writing, version, monkeypatch):
    take_back(actor=writing.coordinator, version=version, reason="Again.")
    exclude(writing, "3")
    client, pages = signed_in(writing.statistician), ["preview/", "preview/changes/"]
    for page in pages * 3:
        assert "Making the preview" in client.get(writing.url(f"report/{page}")).text
    assert Job.objects.filter(state="queued", kind="reports.preview").count() == 2
    run_jobs()
    storage._load.cache_clear()
    monkeypatch.setattr(documents, "build_report", None)
    preview, changes = (client.get(writing.url(f"report/{page}")).text for page in pages)
    assert "Send to the panel" in preview and "<td><del>" in changes
    figure = preview.partition('<img src="/studies/')[2].partition('"')[0]
    assert b"<svg" in client.get(f"/studies/{figure}").content


def test_a_preview_that_failed_says_why_and_can_be_tried_again(writing):
    client, address = signed_in(writing.statistician), writing.url("report/preview/")
    client.get(address)
    fail_the_job()
    assert "It was too large." in client.get(address).text
    client.post(address)
    run_jobs()
    assert "Send to the panel" in client.get(address).text


def test_a_change_while_the_sending_waits_stops_it_and_the_preview_says_so(writing):
    client = ask_to_send(writing)
    exclude(writing, "3")
    run_jobs()
    assert client.get(writing.url("report/send/"), follow=True).redirect_chain == [
        (writing.url("report/preview/"), 302)
    ]
    run_jobs()
    assert "changed while it waited" in client.get(writing.url("report/preview/")).text
    assert not Version.objects.exists()


def test_someone_who_has_lost_their_role_sends_nothing(writing):
    ask_to_send(writing)
    writing.study.memberships.filter(role=Role.STATISTICIAN).update(role=Role.PANEL)
    run_jobs()
    assert not Version.objects.exists()


def test_a_sending_that_failed_can_be_tried_again(writing):
    client, address = ask_to_send(writing), writing.url("report/send/")
    fail_the_job()
    assert "It was too large." in client.get(address).text
    client.post(address)
    run_jobs()
    assert client.get(address).url == Version.objects.get().get_absolute_url()
