"""Deleting a draft, and archiving any other study."""

from django.db import transaction
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from jobs.models import Mail
from studies import audit
from studies.models import Role, State, Study
from studies.permissions import require_role
from studies.states import lock


@transaction.atomic
def delete_draft(*, actor: User, study: Study) -> None:
    study = lock(study)
    require_role(actor, study, Role.COORDINATOR)
    if study.state != State.DRAFT:
        raise Refused("Only a draft can be deleted. Archive this study instead.")
    mails = list(study.letters.values_list("mail", flat=True))
    # An account made from a copied link is confined to this study, so it must not outlive it.
    unproven = User.objects.filter(
        memberships__study=study, verified_at=None, may_create_studies=False, is_administrator=False
    )
    confined = list(unproven.exclude(pk=actor.pk).values_list("pk", flat=True))
    study.delete()
    User.objects.filter(pk__in=confined, memberships=None).delete()
    Mail.objects.filter(pk__in=mails).delete()  # so that a waiting invitation does not go out


@transaction.atomic
def set_archived(*, actor: User, study: Study, archived: bool) -> None:
    """Archive a study, so that it can only be read, or restore it to where it was."""
    study = lock(study)
    coordinator = require_role(actor, study, Role.COORDINATOR)
    if archived != (study.archived_at is not None):
        study.archived_at = timezone.now() if archived else None
        study.save(update_fields=["archived_at"])
        audit.record(study, coordinator, "study.archived" if archived else "study.restored")
