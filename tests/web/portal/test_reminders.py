from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.utils import timezone

from jobs.lifecycle import sweep
from studies.actions.laboratories import answer_enlistment
from studies.models import Letter
from tests.web.factories import make_study, signed_in

pytestmark = pytest.mark.usefixtures("mailing")
SECOND = timedelta(seconds=1)


def study_due(local, zone):
    """Laboratory 1 has submitted and 3 has declined, so 2 alone is outstanding."""
    cast = make_study(deadline=local.replace(tzinfo=ZoneInfo(zone)), time_zone=zone)
    for code in "123":
        cast.supervisor(code)
    cast.report("1", [{"level": "1", "replicate": "1", "value": "1.0"}])
    answer_enlistment(actor=cast.coordinator, laboratory=cast.laboratory("3"), takes_part=False)
    return cast


def reminders():
    letters = Letter.objects.filter(kind="reminder").order_by("pk")
    return list(letters.values_list("mail__to", "mail__body"))


@pytest.fixture
def sweep_at(monkeypatch):
    def twice(moment):
        monkeypatch.setattr(timezone, "now", lambda: moment)
        sweep()
        sweep()
        return reminders()

    return twice


@pytest.mark.parametrize(
    ("zone", "local", "instant", "shown"),
    [
        (
            "Pacific/Auckland",
            "2040-01-10T09:00",
            "2040-01-09T20:00Z",
            "Tue 10 Jan 2040, 09:00 (Pacific/Auckland, UTC+13:00)",
        ),
        (
            "America/Los_Angeles",
            "2040-01-10T17:00",
            "2040-01-11T01:00Z",
            "Tue 10 Jan 2040, 17:00 (America/Los Angeles, UTC−08:00)",
        ),
        # The clocks go forward between the two reminders.
        (
            "Europe/Berlin",
            "2040-03-26T12:00",
            "2040-03-26T10:00Z",
            "Mon 26 Mar 2040, 12:00 (Europe/Berlin, UTC+02:00)",
        ),
    ],
)
def test_those_outstanding_hear_once_before_and_once_after(sweep_at, zone, local, instant, shown):
    study_due(datetime.fromisoformat(local), zone)
    deadline = datetime.fromisoformat(instant)
    assert sweep_at(deadline - timedelta(hours=72) - SECOND) == []
    assert len(sweep_at(deadline - timedelta(hours=72))) == 1
    assert len(sweep_at(deadline - SECOND)) == 1
    assert len(sweep_at(deadline + SECOND)) == 2
    (to, before), (again, after) = sweep_at(deadline + timedelta(days=5))
    assert to == again == "secret-supervisor-2@example.org"
    assert f"The deadline is {shown}." in before
    assert f"The deadline was {shown}." in after


def test_a_laboratorys_own_deadline_counts_in_place_of_the_studys(sweep_at):
    deadline = datetime(2040, 1, 10, tzinfo=UTC)
    cast = study_due(deadline, "UTC")
    cast.study.laboratories.filter(code="2").update(own_deadline=deadline + timedelta(days=30))
    assert sweep_at(deadline + SECOND) == []
    assert len(sweep_at(deadline + timedelta(days=28))) == 1


def test_the_coordinator_previews_a_reminder_and_a_double_click_sends_one():
    cast = study_due(datetime(2040, 1, 10, tzinfo=UTC), "UTC")
    client, page = signed_in(cast.coordinator), cast.url("collection/remind/")
    preview = client.post(page, {"note": "We need you."}, HTTP_HX_REQUEST="true").context["letter"][
        1
    ]
    assert reminders() == []
    for _ in range(2):
        client.post(page, {"note": "We need you."})
    assert reminders() == [("secret-supervisor-2@example.org", preview)]
    assert "We need you." in preview


def test_without_a_mail_server_the_addresses_are_offered_to_copy(settings):
    settings.SENDS_MAIL = False
    cast = study_due(datetime(2040, 1, 10, tzinfo=UTC), "UTC")
    page = signed_in(cast.coordinator).get(cast.url("collection/remind/"))
    assert "sends no mail" in page.text
    assert list(page.context["page"]) == ["secret-supervisor-2@example.org"]
