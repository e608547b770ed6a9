from datetime import timedelta

import pytest
from django.utils import timezone

from jobs import broker, running
from jobs.models import Job, Queue
from jobs.registry import DUTIES, KINDS, job


@pytest.fixture
def announced(monkeypatch):
    messages = []
    monkeypatch.setattr(
        broker.current_app, "send_task", lambda _, args, queue: messages.append((*args, queue))
    )
    return messages


@pytest.fixture
def declare():
    yield job("test.work", Queue.ANALYSIS)
    del KINDS["test.work"]


def time_passes():
    Job.objects.update(due_at=timezone.now() - timedelta(seconds=1))


def test_the_queue_hears_only_the_id_and_only_after_commit(
    declare, announced, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        queued = running.enqueue(declare(lambda job, secret: None), secret="results")
        assert announced == []
    assert announced == [(queued.pk, 0, "analysis")]


def test_a_message_that_comes_twice_is_worked_once(declare):
    calls = []

    def work(job, number):
        calls.append(number)
        running.perform(job.pk)  # a second worker, meanwhile

    queued = running.enqueue(declare(work), number=7)
    running.perform(queued.pk)
    running.perform(queued.pk)
    assert calls == [7]
    assert Job.objects.get().state == "done"


def test_the_third_failure_is_shown_and_can_be_retried(declare, announced):
    outcomes = [None, *[ValueError("no")] * 3]

    def work(job):
        if error := outcomes.pop():
            raise error

    queued = running.enqueue(declare(work))
    states = []
    for _ in range(4):
        running.perform(queued.pk)
        states.append(Job.objects.get().state)
    assert states == ["queued", "queued", "failed", "failed"]
    assert Job.objects.get().error == "ValueError: no"
    running.retry(queued)
    running.perform(queued.pk)
    assert Job.objects.get().state == "done"


def test_a_lost_broker_loses_no_job(
    declare, announced, monkeypatch, django_capture_on_commit_callbacks
):
    def refuse(*_, **__):
        raise ConnectionError

    with monkeypatch.context() as broken, django_capture_on_commit_callbacks(execute=True):
        broken.setattr(broker.current_app, "send_task", refuse)
        queued = running.enqueue(declare(lambda job: None))
    running.sweep()
    assert announced == []
    time_passes()
    running.sweep()
    running.sweep()
    assert announced == [(queued.pk, 0, "analysis")]


def test_a_silent_workers_job_is_taken_back_and_its_late_word_ignored(declare, announced):
    def stall(job):
        running.sweep()
        assert Job.objects.get().state == "running"
        time_passes()
        running.sweep()
        job.report(90, "late")

    running.perform(running.enqueue(declare(stall)).pk)
    assert list(Job.objects.values_list("state", "percent", "error")) == [
        ("queued", 0, "The worker stopped answering.")
    ]


def test_a_restart_announces_what_was_queued_at_once(declare, announced):
    queued = running.enqueue(declare(lambda job: None))
    running.resume()
    assert announced == [(queued.pk, 0, "analysis")]


def test_one_failing_duty_does_not_stop_the_next(monkeypatch):
    done = []
    monkeypatch.setattr(running, "DUTIES", [lambda: 1 / 0, lambda: done.append(True), *DUTIES])
    running.sweep()
    assert done == [True]
