"""The jobs and periodic duties of the portal."""

from jobs.registry import duty
from portal.collection.reminders import remind_those_due
from portal.importing.actions import discard_abandoned

duty(remind_those_due)
duty(discard_abandoned)
