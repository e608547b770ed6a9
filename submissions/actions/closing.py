"""Closing the collection of results, and reopening it for all laboratories or for one."""

from collections.abc import Collection

from django.db import transaction

from accounts.exceptions import Refused
from accounts.models import User
from studies import audit, emails
from studies.audit import Private
from studies.models import Laboratory, State, Study
from studies.permissions import lock_as_coordinator
from studies.states import move
from submissions.current_results import current_submissions
from submissions.emails import reopening_email


@transaction.atomic
def close_collection(*, actor: User, study: Study, leave_open: Collection[int] = ()) -> Study:
    """Close it for all but the laboratories in `leave_open`, given by id, which may submit once."""
    study, coordinator = lock_as_coordinator(actor, study, State.COLLECTING)
    if not current_submissions(study).exists():
        raise Refused("No laboratory has submitted results, so there would be nothing to analyse.")
    study.laboratories.update(reopened=False)
    move(study, coordinator, State.ANALYSIS)
    left = study.laboratories.filter(pk__in=leave_open, status__in=Laboratory.TAKING_PART)
    left.update(reopened=True)
    for code in left.values_list("code", flat=True):
        audit.record(
            study, coordinator, "laboratory.left_open", after={"laboratory": Private(code)}
        )
    return study


@transaction.atomic
def reopen_collection(*, actor: User, study: Study, reason: str) -> None:
    study, coordinator = lock_as_coordinator(actor, study, State.ANALYSIS)
    move(study, coordinator, State.COLLECTING, reason=reason)


@transaction.atomic
def reopen_for(*, actor: User, laboratory: Laboratory, reason: str) -> None:
    """Let one laboratory submit once more, while the analysis goes on."""
    study, coordinator = lock_as_coordinator(actor, laboratory.study, State.ANALYSIS)
    laboratory.refresh_from_db()
    if not laboratory.takes_part:
        raise Refused(f"{laboratory.name} no longer takes part.", field="laboratory")
    if not reason.strip():
        raise Refused("Say why collection is reopened.", field="reason")
    if study.laboratories.filter(pk=laboratory.pk, reopened=False).update(reopened=True):
        after = {"laboratory": Private(laboratory.code)}
        audit.record(study, coordinator, "laboratory.reopened", after=after, reason=reason)
        subject, body = reopening_email(laboratory)
        emails.write_to_supervisors(laboratory, subject=subject, body=body, kind="reopening")


@transaction.atomic
def close_for(*, actor: User, laboratory: Laboratory) -> None:
    study, coordinator = lock_as_coordinator(actor, laboratory.study, State.ANALYSIS)
    if study.laboratories.filter(pk=laboratory.pk, reopened=True).update(reopened=False):
        audit.record(
            study, coordinator, "laboratory.closed", after={"laboratory": Private(laboratory.code)}
        )
