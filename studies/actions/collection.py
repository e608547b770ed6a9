"""Opening the collection of results."""

from django.db import transaction

from accounts.exceptions import Refused
from accounts.models import User
from studies import emails
from studies.actions.samples import allocate
from studies.emails import opening_email
from studies.models import Laboratory, State, Study
from studies.permissions import lock_as_coordinator
from studies.states import move


@transaction.atomic
def open_collection(*, actor: User, study: Study) -> None:
    """Draw the samples' codes, and tell the laboratories."""
    study, coordinator = lock_as_coordinator(actor, study, State.DRAFT)
    laboratories = study.laboratories.filter(status__in=Laboratory.TAKING_PART)
    if not laboratories.exists():
        raise Refused("Add the laboratories before you open collection.")
    move(study, coordinator, State.COLLECTING)
    allocate(study)
    emails.write_to_laboratories(list(laboratories), opening_email, kind="opening")
