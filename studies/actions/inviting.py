"""Inviting several people at once, and what to do when a link or a supervisor fails."""

from collections.abc import Sequence
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from studies import audit
from studies.actions.invitations import IssuedInvitation, address, invite
from studies.actions.members import end_membership
from studies.audit import Private
from studies.models import Invitation, Laboratory, Role, State, Study
from studies.permissions import require_role
from studies.states import lock, require_state


class Invitee(NamedTuple):
    email: str
    role: Role
    laboratory: Laboratory | None = None


@transaction.atomic
def invite_all(
    *,
    actor: User,
    study: Study,
    invitees: Sequence[Invitee],
    note: str = "",
    by_mail: bool = True,
    replace: bool = False,
) -> list[IssuedInvitation]:
    """Invite all or none. With `replace`, each laboratory's present supervisors leave.

    Someone whose link still works is refused, lest a reloaded page end links already handed out.
    """
    study = lock(study)
    require_role(actor, study, Role.COORDINATOR)
    if not invitees:
        raise Refused("Give at least one address.")
    waiting = study.invitations.working()
    issued = []
    for email, role, laboratory in invitees:
        stored = address(email, field="email")
        if waiting.filter(email=stored, role=role, laboratory=laboratory).exists():
            raise Refused(
                f"{email} has already been invited. For a new link, open that invitation under "
                "Participants."
            )
        new = invite(
            actor=actor,
            study=study,
            email=email,
            role=role,
            laboratory=laboratory,
            note=note,
            by_mail=by_mail,
        )
        issued.append(new)
        if replace and laboratory:
            for membership in laboratory.memberships.current():
                end_membership(actor=actor, membership=membership, reason="Replaced.")
            for earlier in laboratory.invitations.unanswered().exclude(pk=new.invitation.pk):
                revoke(actor=actor, invitation=earlier)
    return issued


@transaction.atomic
def resend(
    *, actor: User, invitation: Invitation, note: str = "", by_mail: bool = True
) -> IssuedInvitation:
    """Issue a new link. The old one stops working."""
    study = lock(invitation.study)
    require_role(actor, study, Role.COORDINATOR)
    _require_unanswered(invitation)
    return invite(
        actor=actor,
        study=study,
        email=invitation.email,
        role=Role(invitation.role),
        laboratory=invitation.laboratory,
        note=note,
        by_mail=by_mail,
    )


@transaction.atomic
def revoke(*, actor: User, invitation: Invitation) -> None:
    study = lock(invitation.study)
    coordinator = require_role(actor, study, Role.COORDINATOR)
    require_state(study, *State)
    _require_unanswered(invitation)
    invitation.revoked_at = timezone.now()
    invitation.save(update_fields=["revoked_at"])
    before = {"role": invitation.role, "address": Private(invitation.email)}
    audit.record(study, coordinator, "invitation.revoked", before=before)


def _require_unanswered(invitation: Invitation) -> None:
    invitation.refresh_from_db()
    if invitation.accepted_at:
        raise Refused(f"{invitation.email} has already joined.")
    if invitation.revoked_at:
        raise Refused("This invitation has already been revoked, or replaced by a newer one.")
