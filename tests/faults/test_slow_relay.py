"""A relay that takes five messages a minute, in real time and with real processes."""

import time
from collections import Counter

import pytest

from jobs.models import Mail
from tests.faults.visitors import Visitor
from tests.services import eventually
from tests.web.factories import make_study


@pytest.mark.slow
def test_forty_invitations_arrive_once_each(site, smtp, figure):
    """Scaled out, two workers share the mail. Either way, one is killed during a pause."""
    smtp.limit = 5
    if not site.embedded:
        site.start_worker()
    coordinator = Visitor(site, (cast := make_study()).coordinator)
    addresses = [f"guest{n}@example.org" for n in range(40)]
    began = time.monotonic()
    coordinator.post(cast.url("participants/invite/panel/"), {"people-email": addresses})

    in_line = Mail.objects.filter(held_until__isnull=False, job__state="queued")
    eventually(lambda: len(smtp.messages) >= 10 and len(smtp.messages) + in_line.count() == 40)
    page = coordinator.get(cast.url("messages/outbox/")).text
    assert "asked Ringtrial to slow down" in page and "Next attempt" in page
    site.kill(site.worker)
    site.start_worker()

    eventually(lambda: len(smtp.messages) >= 40, patience=1200)
    assert site.settle() == []
    assert Counter(message["To"] for message in smtp.messages) == Counter(addresses)
    assert smtp.refused <= 20
    figure("Invitations that arrived", len(smtp.messages))
    figure("Refusals by the relay", smtp.refused)
    figure("Seconds", round(smtp.times[-1] - began))
