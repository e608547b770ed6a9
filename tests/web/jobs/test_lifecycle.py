import re
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import pytest
from django.utils import timezone

from jobs import broker, lifecycle
from jobs.models import Job, Queue
from jobs.registry import DUTIES, KINDS, Postponed, job


@pytest.fixture
def announced(monkeypatch):
    messages = []
    monkeypatch.setattr(
        broker.current_app, "send_task", lambda _, args, queue: messages.append((*args, queue))
    )
    return messages


@pytest.fixture
def declare():
    yield job("test.work", Queue.ANALYSIS, "Testing")
    del KINDS["test.work"]


def time_passes():
    Job.objects.update(due_at=timezone.now() - timedelta(seconds=1))


def test_the_queue_hears_only_the_id_and_only_after_commit(
    declare, announced, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        queued = lifecycle.enqueue(declare(lambda job, secret: None), secret="results")
        assert announced == []
    assert announced == [(queued.pk, 0, "analysis")]


def test_a_message_that_comes_twice_is_worked_once(declare):
    calls = []

    def work(job, number):
        calls.append(number)
        lifecycle.perform(job.pk)  # a second worker, meanwhile

    queued = lifecycle.enqueue(declare(work), number=7)
    lifecycle.perform(queued.pk)
    lifecycle.perform(queued.pk)
    assert calls == [7]
    assert Job.objects.get().state == "done"


def test_the_third_failure_is_shown_and_can_be_retried(declare, announced):
    outcomes = [None, *[ValueError("no")] * 3]

    def work(job):
        if error := outcomes.pop():
            raise error

    queued = lifecycle.enqueue(declare(work))
    states = []
    for _ in range(4):
        lifecycle.perform(queued.pk)
        states.append(Job.objects.get().state)
    assert states == ["queued", "queued", "failed", "failed"]
    assert Job.objects.get().error == "ValueError: no"
    lifecycle.retry(queued)
    lifecycle.perform(queued.pk)
    assert Job.objects.get().state == "done"


def test_a_lost_broker_loses_no_job(
    declare, announced, monkeypatch, django_capture_on_commit_callbacks
):
    def refuse(*_, **__):
        raise ConnectionError

    with monkeypatch.context() as broken, django_capture_on_commit_callbacks(execute=True):
        broken.setattr(broker.current_app, "send_task", refuse)
        queued = lifecycle.enqueue(declare(lambda job: None))
    lifecycle.sweep()
    assert announced == []
    time_passes()
    lifecycle.sweep()
    lifecycle.sweep()
    assert announced == [(queued.pk, 0, "analysis")]


def test_a_silent_workers_job_is_taken_back_and_its_late_word_ignored(declare, announced):
    def stall(job):
        lifecycle.sweep()
        assert Job.objects.get().state == "running"
        time_passes()
        lifecycle.sweep()
        job.report(90, "late")

    lifecycle.perform(lifecycle.enqueue(declare(stall)).pk)
    assert list(Job.objects.values_list("state", "percent", "error")) == [
        ("queued", 0, "The worker stopped answering.")
    ]


def test_a_restart_announces_what_was_queued_at_once(declare, announced):
    queued = lifecycle.enqueue(declare(lambda job: None))
    lifecycle.resume()
    assert announced == [(queued.pk, 0, "analysis")]


def test_one_failing_duty_does_not_stop_the_next(monkeypatch):
    done = []
    monkeypatch.setattr(lifecycle, "DUTIES", [lambda: 1 / 0, lambda: done.append(True), *DUTIES])
    lifecycle.sweep()
    assert done == [True]


def test_a_postponed_job_uses_up_no_attempt(declare):
    later = timezone.now() + timedelta(hours=1)

    def work(job):
        raise Postponed(later)

    lifecycle.perform(lifecycle.enqueue(declare(work)).pk)
    assert list(Job.objects.values_list("state", "attempts", "due_at")) == [("queued", 0, later)]


def test_a_jobs_process_knows_every_kind_without_loading_the_pages():
    root = Path(__file__).parents[3]
    sources = (path.read_text("utf-8") for path in root.glob("[!.t]*/**/*.py"))
    declared = {name for text in sources for name in re.findall(r'^@job\(\s*"(.+?)"', text, re.M)}
    program = "import django; django.setup(); import jobs.registry as r; print(*r.KINDS)"
    known = subprocess.check_output([sys.executable, "-c", program], cwd=root, text=True)
    assert set(known.split()) == declared and len(declared) > 9
