"""The periodic duty of reports. Importing the other modules declares their jobs."""

from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from jobs.registry import duty
from reports import emails
from reports.actions import sending  # noqa: F401
from reports.files import (
    pdf,  # noqa: F401
    previews,  # noqa: F401
    printouts,  # noqa: F401
)
from reports.models import Version

REMIND_EVERY = timedelta(days=7)
MOST_REMINDERS = 4


@duty
def remind_panels() -> None:
    if not settings.SENDS_MAIL:
        return
    now = timezone.now()
    due = Version.objects.exclude(pdf=None).filter(
        status=Version.Status.REVIEW,
        study__archived_at=None,
        sent_at__range=(now - REMIND_EVERY * (MOST_REMINDERS + 1), now - REMIND_EVERY),
    )
    for version in due.select_related("study"):
        emails.remind(version, f"week-{(now - version.sent_at) // REMIND_EVERY}")
