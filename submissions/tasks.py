"""The jobs and the periodic duty of submissions."""

from jobs.registry import duty
from submissions.practice.reminders import remind_of_practice
from submissions.uploads import jobs  # noqa: F401  It declares its job.
from submissions.uploads.stored_readings import discard_old_readings

duty(discard_old_readings)
duty(remind_of_practice)
