"""Redis, the mail server and PostgreSQL go away and come back. Ringtrial is never restarted."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from redis import Redis

from jobs.models import Job, Mail
from tests.faults.installation import installed
from tests.faults.visitors import Supervisor, Visitor
from tests.services import eventually, private_postgresql
from tests.web.factories import make_study

pytestmark = pytest.mark.slow
scaled_out = pytest.mark.parametrize("site", ["scaled-out"], indirect=True)


def ready_to_submit(site, cast):
    supervisors = [Supervisor(site, cast, code) for code in "123"]
    for supervisor in supervisors:
        supervisor.type()
    return supervisors


def assert_nothing_is_lost(site, smtp, supervisors):
    assert site.settle() == []
    for supervisor in supervisors:
        assert supervisor.has_submitted()
        assert len(smtp.to(supervisor.user.email)) == 1


@scaled_out
def test_submissions_go_on_while_redis_is_down_and_their_jobs_follow(site, redis, smtp):
    first, *others = supervisors = ready_to_submit(site, make_study())
    first.submit()
    site.settle()
    redis.stop()
    for supervisor in others:
        supervisor.submit()
    eventually(lambda: "Redis did not take" in site.log())
    assert Job.objects.filter(state="queued").count() == 2
    redis.start()
    assert_nothing_is_lost(site, smtp, supervisors)


@scaled_out
def test_submissions_go_on_while_redis_hangs(site, redis, smtp):
    supervisors = ready_to_submit(site, make_study())
    redis.process.send_signal(signal.SIGSTOP)
    for supervisor in supervisors:
        supervisor.submit()
    eventually(lambda: "Redis did not take" in site.log())
    assert Job.objects.filter(state="queued").count() == 3
    redis.process.send_signal(signal.SIGCONT)
    assert_nothing_is_lost(site, smtp, supervisors)


@scaled_out
def test_jobs_whose_messages_are_wiped_from_redis_are_done(site, redis, smtp):
    """A worker that is busy with one message leaves the others in Redis, which is then emptied."""
    first, *others = supervisors = ready_to_submit(site, make_study())
    site.stop_at('UPDATE "jobs_mail" SET "sent_at"')
    first.submit()
    site.wait_until_stopped()
    for supervisor in others:
        supervisor.submit()
    with Redis.from_url(redis.url) as client:
        eventually(lambda: client.llen("mail") >= 2)
        redis.empty()
        assert client.llen("mail") == 0
    site.let_go()
    assert_nothing_is_lost(site, smtp, supervisors)


def test_mail_that_is_refused_for_a_while_arrives_once(site, smtp):
    """The pause before the second attempt passes in real time."""
    supervisors = ready_to_submit(site, cast := make_study())
    smtp.refusal = "451 Try later"
    for supervisor in supervisors:
        supervisor.submit()
    eventually(lambda: Mail.objects.filter(job__state="queued").exclude(refusal="").count() == 3)
    assert "451 Try later" in Visitor(site, cast.coordinator).get(cast.url("messages/outbox/")).text
    assert smtp.messages == []
    smtp.refusal = ""
    assert_nothing_is_lost(site, smtp, supervisors)


def test_mail_that_is_refused_for_good_fails_visibly_and_can_be_sent_again(site, smtp):
    supervisor = Supervisor(site, cast := make_study(), "1")
    supervisor.type()
    smtp.refusal = "550 5.1.1 No such user"
    supervisor.submit()
    assert site.settle() == [Mail.objects.get().job]

    coordinator = Visitor(site, cast.coordinator)
    again = cast.url(f"messages/outbox/{cast.study.letters.get().pk}/")
    page = coordinator.get(cast.url("messages/outbox/")).text
    assert "550 5.1.1 No such user" in page and f'action="{again}"' in page
    smtp.refusal = ""
    coordinator.post(again)
    assert_nothing_is_lost(site, smtp, [supervisor])


def test_postgresql_crashes_during_a_submission(tmp_path, redis, smtp, django_db_blocker):
    with (
        private_postgresql(durable=True) as cluster,
        django_db_blocker.unblock(),
        installed(
            tmp_path, DATABASE_URL=cluster.url, REDIS_URL=redis.url, EMAIL_URL=smtp.url
        ) as site,
    ):
        acknowledged, cut_off, later = supervisors = ready_to_submit(site, make_study())
        acknowledged.submit()
        site.settle()
        site.stop_at('UPDATE "submissions_draft"')
        with ThreadPoolExecutor(1) as thread:
            submitting = thread.submit(cut_off.submit)
            site.wait_until_stopped()
            cluster.stop("immediate")
            site.let_go()
            assert str(submitting.exception()).startswith(f"POST {cut_off.pages}check/: 50")
        connection.close()
        cluster.start()
        assert "automatic recovery in progress" in (cluster.folder / "log").read_text()
        assert acknowledged.has_submitted() and not cut_off.has_submitted()
        cut_off.submit()
        later.submit()
        assert_nothing_is_lost(site, smtp, supervisors)
