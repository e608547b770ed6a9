"""Taking a further role in a study, and ending a membership."""

from django.db import transaction
from django.http import Http404
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from studies import audit
from studies.audit import Private
from studies.models import Laboratory, Membership, Role, State, Study
from studies.permissions import lock_as_coordinator


@transaction.atomic
def take_role(
    *, actor: User, study: Study, role: Role, laboratory: Laboratory | None = None
) -> Membership:
    """Give the coordinator a further role, with no invitation. A role already held stays as it is."""
    study, coordinator = lock_as_coordinator(actor, study, *State)
    check_role(study, role, laboratory)
    membership, new = study.memberships.get_or_create(
        user=actor, role=role, laboratory=laboratory, ended_at=None
    )
    if new:
        after = {"role": role, "laboratory": Private(laboratory.code) if laboratory else None}
        audit.record(study, coordinator, "role.taken", after=after)
    return membership


@transaction.atomic
def end_membership(*, actor: User, membership: Membership, reason: str = "") -> None:
    """End someone's role. What they did in it stays on record."""
    study, coordinator = lock_as_coordinator(actor, membership.study, *State)
    membership.refresh_from_db()
    if membership.ended_at is not None:
        return
    others = study.memberships.current().filter(user__is_active=True).exclude(pk=membership.pk)
    if membership.role == Role.COORDINATOR and not others.filter(role=Role.COORDINATOR).exists():
        raise Refused("A study needs a coordinator. Invite another, and wait until they join.")
    membership.ended_at = timezone.now()
    membership.save(update_fields=["ended_at"])
    laboratory = membership.laboratory
    before = {
        "role": membership.role,
        "name": Private(membership.user.name),
        "laboratory": Private(laboratory.code) if laboratory else None,
    }
    audit.record(study, coordinator, "membership.ended", before=before, reason=reason)


def check_role(study: Study, role: Role, laboratory: Laboratory | None) -> None:
    if (role == Role.SUPERVISOR) != (laboratory is not None):
        raise Refused("A supervisor needs a laboratory, and no other role has one.")
    if laboratory is None:
        return
    if (current := study.laboratories.filter(pk=laboratory.pk).first()) is None:
        raise Http404
    if current.status == Laboratory.Status.WITHDRAWN:
        raise Refused(f"{current.name} has been withdrawn. Bring it back into the study first.")
