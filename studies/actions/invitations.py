"""Issuing, resending, revoking and accepting invitations."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from accounts.actions.users import create_user, verify_address
from accounts.exceptions import Refused
from accounts.models import User
from jobs.mail import delivery
from studies import audit, emails
from studies.actions.members import check_role, end_membership
from studies.audit import Private
from studies.emails import invitation_email
from studies.invitation_links import hash_token, new_link
from studies.models import Invitation, Laboratory, Letter, Membership, Role, State, Study
from studies.permissions import lock_as_coordinator, require_role
from studies.states import lock, require_state
from studies.validators import clean_address

VALIDITY = timedelta(days=30)


@dataclass(frozen=True)
class IssuedInvitation:
    invitation: Invitation
    link: str | None  # for the coordinator to copy, this once; none if it went by mail


@transaction.atomic
def invite(
    *,
    actor: User,
    study: Study,
    email: str,
    role: Role,
    laboratory: Laboratory | None = None,
    note: str = "",
    by_mail: bool = True,
) -> IssuedInvitation:
    """Invite someone. An earlier invitation's link for the same person and role stops working.

    The links in other letters to that address go on working.
    """
    study, coordinator = lock_as_coordinator(actor, study, *State)
    check_role(study, role, laboratory)
    email = clean_address(email, field="email")
    if (
        study.memberships.current()
        .filter(user__email=email, role=role, laboratory=laboratory)
        .exists()
    ):
        raise Refused(f"{email} already has this role.", field="email")
    earlier = study.invitations.unanswered().filter(email=email, role=role, laboratory=laboratory)
    letters = list(study.letters.filter(invitation__in=earlier).values_list("pk", flat=True))
    earlier.update(revoked_at=timezone.now())

    link = new_link()
    invitation = Invitation(
        study=study,
        role=role,
        laboratory=laboratory,
        email=email,
        token_hash=link.token_hash,
        expires_at=timezone.now() + VALIDITY,
    )
    if by_mail:
        subject, body = invitation_email(invitation, actor, note)
        letter = emails.write(
            study,
            to=email,
            subject=subject,
            body=body,
            kind="invitation",
            laboratory=laboratory,
            secret=link.url,
            note=note.strip(),
        )
        invitation.mail = letter.mail if letter else None
    invitation.save()
    study.letters.filter(pk__in=letters).update(invitation=invitation)
    after = {
        "role": role,
        "address": Private(email),
        "laboratory": Private(laboratory.code) if laboratory else None,
    }
    audit.record(study, coordinator, "invitation.issued", after=after)
    return IssuedInvitation(invitation, None if invitation.mail else link.url)


def is_confined(user: User, study: Study) -> bool:
    """Whether the account is unverified and in another study, to which it is then restricted.

    It was made from a copied link, so whoever copied that link could have made it.
    """
    return user.verified_at is None and user.memberships.exclude(study=study).exists()


def find_invitation(token: str) -> Invitation | None:
    """Return the invitation behind a link, with the `mail` and `expires_at` of that very link.

    Those of a later letter's link are not the stored ones, so never save the whole invitation.
    """
    invitations = Invitation.objects.select_related("study", "laboratory")
    if found := invitations.filter(token_hash=hash_token(token)).first():
        return found
    letters = Letter.objects.select_related("mail").exclude(invitation=None)
    if (letter := letters.filter(token_hash=hash_token(token)).first()) is None:
        return None
    found = invitations.get(letters=letter)
    if found.revoked_at:  # Whoever has since joined by another invitation is led to sign in.
        same = invitations.filter(laboratory=found.laboratory, email=found.email, pk__gt=found.pk)
        found = same.exclude(accepted_at=None).last() or found
    found.mail, found.expires_at = letter.mail, letter.mail.created_at + Letter.LINK_VALIDITY
    return found


def require_open(invitation: Invitation) -> None:
    if invitation.accepted_at:
        raise Refused("This invitation has already been used. Sign in to reach the study.")
    if invitation.revoked_at:
        raise Refused(
            "This link was withdrawn, or replaced by a newer one. Ask the coordinator for the current link."
        )
    if invitation.expired:
        raise Refused("This link has expired. Reply to your invitation, and ask for a new one.")
    require_state(invitation.study, *State)


@transaction.atomic
def accept_as_newcomer(*, invitation: Invitation, name: str, password: str | None) -> Membership:
    """Make the account and join. Only a link that proves the address can do without a password."""
    if password is None and invitation.mail_id is None:
        raise Refused("Choose a password.", field="password")
    user = create_user(email=invitation.email, name=name, password=password, verified=False)
    return accept(actor=user, invitation=invitation)


@transaction.atomic
def accept(*, actor: User, invitation: Invitation) -> Membership:
    study = lock(invitation.study)
    opened, invitation = invitation, study.invitations.get(pk=invitation.pk)
    invitation.mail_id, invitation.expires_at = opened.mail_id, opened.expires_at
    require_open(invitation)
    if actor.email != invitation.email:
        raise Refused(
            f"This invitation is for {invitation.email}. Sign out, and open the link again."
        )
    if invitation.mail_id is not None:
        verify_address(actor)
    if is_confined(actor, study):
        raise Refused(
            "Your account was made from a copied link, so it is confined to its first study. Ask the "
            "installation's administrator to confirm your address, then open this link again."
        )
    invitation.accepted_at = timezone.now()
    invitation.save(update_fields=["accepted_at"])
    membership, _ = Membership.objects.get_or_create(
        study=study,
        user=actor,
        role=invitation.role,
        laboratory=invitation.laboratory,
        ended_at=None,
    )
    audit.record(
        study,
        membership,
        "invitation.accepted",
        after={"role": invitation.role, "name": Private(actor.name)},
    )
    return membership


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
        stored = clean_address(email, field="email")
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
    study, coordinator = lock_as_coordinator(actor, invitation.study, *State)
    _require_unanswered(invitation)
    invitation.revoked_at = timezone.now()
    invitation.save(update_fields=["revoked_at"])
    for letter in invitation.letters.filter(mail__sent_at=None, mail__cancelled=False):
        delivery.cancel(letter.mail, "The invitation was revoked.")
    before = {"role": invitation.role, "address": Private(invitation.email)}
    audit.record(study, coordinator, "invitation.revoked", before=before)


def _require_unanswered(invitation: Invitation) -> None:
    invitation.refresh_from_db()
    if invitation.accepted_at:
        raise Refused(f"{invitation.email} has already joined.")
    if invitation.revoked_at:
        raise Refused("This invitation has already been revoked, or replaced by a newer one.")
