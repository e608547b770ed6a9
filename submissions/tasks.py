"""The jobs and periodic duties of submissions, and the check of its delayed mail."""

from jobs.mail.delivery import OUTDATED_CHECKS
from jobs.registry import duty
from submissions.practice.outdated_mail import why_outdated
from submissions.practice.reminders import remind_of_practice
from submissions.uploads import jobs  # noqa: F401  It declares its job.
from submissions.uploads.stored_readings import discard_old_readings

duty(discard_old_readings)
duty(remind_of_practice)
OUTDATED_CHECKS.append(why_outdated)
