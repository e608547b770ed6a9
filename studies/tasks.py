"""Registers the check that cancels a study's outdated mail."""

from jobs.mail.delivery import OUTDATED_CHECKS
from studies.undelivered_mail import why_outdated

OUTDATED_CHECKS.append(why_outdated)
