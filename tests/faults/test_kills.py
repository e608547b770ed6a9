"""SIGKILL in the middle of a submission, and in the middle of a job."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from analysis.runs import current_run
from jobs.models import Job, Mail
from portal.collection.actions import close_and_analyse
from submissions.models import Submission
from tests.faults.databases import unbroken_actions
from tests.faults.tripwire import AFTER_COMMIT, STORING_A_RUN
from tests.faults.visitors import Supervisor, Visitor
from tests.services import eventually
from tests.web.factories import make_study
from tests.web.reports import stages

# A submission's writes after its first, in their order.
SUBMISSION = [
    'INSERT INTO "submissions_result"',
    'UPDATE "studies_laboratory"',
    'INSERT INTO "studies_auditevent"',
    'INSERT INTO "jobs_mail"',
    'INSERT INTO "jobs_job"',
    'INSERT INTO "studies_letter"',
    'UPDATE "submissions_draft"',
]


def submit_and_kill(site, supervisor, statement):
    supervisor.type()
    site.stop_at(statement)
    with ThreadPoolExecutor(1) as thread:
        submitting = thread.submit(supervisor.submit)
        try:
            site.wait_until_stopped()
        finally:
            site.kill(site.web)
        assert isinstance(submitting.exception(), requests.ConnectionError)
    site.start_web()


def assert_each_has_one_receipt(site, smtp, supervisors):
    site.skip_the_wait()
    assert site.settle() == []
    assert [len(smtp.to(each.user.email)) for each in supervisors] == [1] * len(supervisors)


def test_a_submission_cut_off_at_its_last_write_leaves_only_its_draft(site, smtp):
    cast = make_study()
    acknowledged, cut_off = (Supervisor(site, cast, code) for code in "12")
    acknowledged.type()
    acknowledged.submit()
    site.settle()
    submit_and_kill(site, cut_off, SUBMISSION[-1])
    assert acknowledged.has_submitted() and not cut_off.has_submitted()
    cut_off.submit()  # The same page, still signed in.
    assert cut_off.has_submitted()
    assert_each_has_one_receipt(site, smtp, [acknowledged, cut_off])


@pytest.mark.slow
def test_a_submission_is_whole_or_absent_wherever_it_is_cut_off(site, smtp, figure):
    places = [*SUBMISSION, AFTER_COMMIT + SUBMISSION[-1]]
    codes = [str(number) for number in range(1, len(places) + 1)]
    cast = make_study(codes=codes)
    supervisors = [Supervisor(site, cast, code) for code in codes]
    for supervisor, place in zip(supervisors, places, strict=True):
        submit_and_kill(site, supervisor, place)
        assert supervisor.has_submitted() == place.startswith(AFTER_COMMIT)
        supervisor.submit()  # Having had no answer, they press it again.
        site.settle()
    assert all(supervisor.has_submitted() for supervisor in supervisors)
    assert_each_has_one_receipt(site, smtp, supervisors)
    figure("kills", len(places))


@pytest.mark.slow
def test_a_kill_among_many_submissions_loses_none_that_was_acknowledged(site, smtp, figure):
    codes = [str(number) for number in range(1, 31)]
    cast = make_study(codes=codes)
    supervisors = [Supervisor(site, cast, code) for code in codes]
    with ThreadPoolExecutor(len(codes)) as threads:
        list(threads.map(Supervisor.type, supervisors))
        # Answers come in the order of the requests, so the later ones wait for a first receipt.
        attempts = [threads.submit(each.submit) for each in supervisors[:10]]
        eventually(lambda: any(attempt.done() for attempt in attempts))
        attempts += [threads.submit(each.submit) for each in supervisors[10:]]
        eventually(lambda: Submission.objects.count() >= 12)
        site.stop_at(SUBMISSION[-1])
        try:
            site.wait_until_stopped()
        finally:
            site.kill(site.web)
    site.start_web()
    errors = [attempt.exception() for attempt in attempts]
    assert all(error is None or isinstance(error, requests.RequestException) for error in errors)
    acknowledged = {each for each, error in zip(supervisors, errors, strict=True) if not error}
    stored = {each for each in supervisors if each.has_submitted()}
    assert set() < acknowledged <= stored < set(supervisors)
    for each in set(supervisors) - acknowledged:
        each.submit()
    assert all(each.has_submitted() for each in supervisors)
    site.skip_the_wait()
    assert site.settle() == []
    assert all(smtp.to(each.user.email) for each in supervisors)
    figure("acknowledged, stored, tried", (len(acknowledged), len(stored), len(supervisors)))


def begin_a_run(site):
    """Close a study's collection, and return once the worker is about to store its run."""
    cast = stages.collected()
    site.stop_at(STORING_A_RUN)
    close_and_analyse(actor=cast.coordinator, study=cast.study)
    site.skip_the_wait()  # This process cannot reach the queue, so the sweep must find the job.
    site.wait_until_stopped()
    run = current_run(cast.study.measurands.get())
    assert (run.job.state, run.job.percent, run.finished_at) == ("running", 70, None)
    return cast, run


def assert_right(run):
    """By hand from `stages.VALUES`: the squared differences within cells sum to 0.22 and 0.55."""
    run.refresh_from_db()
    assert [level.s_r**2 for level in run.result.levels] == pytest.approx([0.22 / 8, 0.55 / 8])


@pytest.mark.slow
def test_a_run_whose_worker_is_killed_is_done_by_the_next(site):
    """The lease runs out in real time."""
    cast, run = begin_a_run(site)
    site.kill(site.worker)
    site.start_worker()
    assert site.settle() == []
    assert_right(run)
    assert Job.objects.get(pk=run.job_id).attempts == 2
    assert list(run.measurand.runs.all()) == [run]
    assert unbroken_actions(cast.study)[-1] == "study.moved"


@pytest.mark.slow
def test_a_run_that_kills_three_workers_fails_visibly_and_can_be_tried_again(site):
    cast, run = begin_a_run(site)
    for attempt in (1, 2, 3):
        site.wait_until_stopped()
        assert Job.objects.get(pk=run.job_id).attempts == attempt
        site.kill(site.worker)
        if attempt < 3:
            site.stop_at(STORING_A_RUN)
        site.skip_the_wait()
        site.start_worker()
    assert site.settle() == [run.job]

    statistician, workbench = (
        Visitor(site, cast.statistician),
        cast.url(f"analysis/{run.measurand_id}/"),
    )
    retry = f"{workbench}retry/{run.job_id}/"
    page = statistician.get(workbench).text
    assert "failed three times" in page and f'action="{retry}"' in page
    statistician.post(retry)
    assert site.settle() == []
    assert_right(run)


@pytest.mark.slow
def test_a_message_is_sent_twice_rather_than_never(site, smtp):
    """The worker dies after the mail server took the message, and before it could note that."""
    supervisor = Supervisor(site, make_study(), "1")
    supervisor.type()
    site.stop_at('UPDATE "jobs_mail" SET "sent_at"')
    supervisor.submit()
    site.wait_until_stopped()
    site.kill(site.worker)
    assert len(smtp.messages) == 1 and Mail.objects.get().sent_at is None
    site.skip_the_wait()
    site.start_worker()
    assert site.settle() == []
    assert len(smtp.to(supervisor.user.email)) == 2 and supervisor.has_submitted()
