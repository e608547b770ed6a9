"""Mail goes through the product's own backend to a real server, while a simulated clock runs."""

from collections import deque
from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from config.environment.mail import mail_settings
from jobs import lifecycle
from tests.web.factories import signed_in


class Workers:
    """The scheduler and a worker, on a clock that moves only when it is told to."""

    def __init__(self):
        self.now, self.queue, self.performed = datetime.now(UTC), deque(), 0

    def run(self, *, step=timedelta(seconds=10), **duration):
        """Sweep at each step, and do what is announced. A new job is announced within a minute."""
        end = self.now + timedelta(**duration)
        while self.now < end:
            self.now += step
            lifecycle.sweep()
            while self.queue:
                self.performed += 1
                lifecycle.perform(*self.queue.popleft())


@pytest.fixture
def workers(monkeypatch):
    made = Workers()

    class Simulated(datetime):
        @classmethod
        def now(cls, tz=None):
            made.now += timedelta(microseconds=1)  # so that events keep their order
            return made.now

    monkeypatch.setattr(timezone, "datetime", Simulated)
    monkeypatch.setattr(
        lifecycle, "announce", lambda job: made.queue.append((job.pk, job.attempts))
    )
    return made


@pytest.fixture
def connect(settings, monkeypatch):
    def set_up(url, host="trials.example.org", **more):
        for name, value in {"EMAIL_URL": url, **more}.items():
            monkeypatch.setenv(name, value)
        settings.SITE_URL = f"https://[{host}]" if ":" in host else f"https://{host}"
        for name, value in {"SENDS_MAIL": True, **mail_settings(host)}.items():
            setattr(settings, name, value)

    return set_up


@pytest.fixture
def relay(smtp, connect, workers):
    connect(smtp.url)
    smtp.clock = lambda: workers.now.timestamp()
    return smtp


@pytest.fixture
def outbox(cast):
    """Return the coordinator's outbox as it now reads or, with `resend`, after that button."""

    def visit(*, resend=False):
        client, address = signed_in(cast.coordinator), cast.url("messages/outbox/")
        return (client.post if resend else client.get)(address, follow=True).text

    return visit
