"""Opening the collection of results."""

from django.db import transaction

from accounts.models import User
from studies.access import require_role
from studies.actions.samples import allocate
from studies.models import Role, State, Study
from studies.states import lock, move, require_state


@transaction.atomic
def open_collection(*, actor: User, study: Study) -> None:
    study = lock(study)
    coordinator = require_role(actor, study, Role.COORDINATOR)
    require_state(study, State.DRAFT)
    move(study, coordinator, State.COLLECTING)
    allocate(study)
