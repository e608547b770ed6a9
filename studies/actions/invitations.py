"""Inviting people, and their accepting."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import timedelta

from django.db import transaction
from django.http import Http404
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from accounts.actions import create_user, verify_address
from accounts.email_addresses import stored_address
from accounts.exceptions import Refused
from accounts.models import User
from jobs.mail import delivery
from jobs.mail.addresses import InvalidAddress
from ringtrial.reading.typography import quote
from studies import audit, emails
from studies.audit import Private
from studies.models import Invitation, Laboratory, Membership, Role, State, Study
from studies.permissions import require_role
from studies.states import lock, require_state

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
    """Invite someone. An earlier link to the same person for the same role stops working."""
    study = lock(study)
    coordinator = require_role(actor, study, Role.COORDINATOR)
    require_state(study, *State)
    check_role(study, role, laboratory)
    email = address(email, field="email")
    if (
        study.memberships.current()
        .filter(user__email=email, role=role, laboratory=laboratory)
        .exists()
    ):
        raise Refused(f"{email} already has this role.", field="email")
    earlier = study.invitations.unanswered().filter(email=email, role=role, laboratory=laboratory)
    earlier.update(revoked_at=timezone.now())

    token = secrets.token_urlsafe(24)
    link = delivery.site_link(reverse("studies:invitation", args=[token]))
    invitation = Invitation(
        study=study,
        role=role,
        laboratory=laboratory,
        email=email,
        token_hash=_hash(token),
        expires_at=timezone.now() + VALIDITY,
    )
    if by_mail:
        subject, body = invitation_letter(invitation, actor, note)
        letter = emails.write(
            study,
            to=email,
            subject=subject,
            body=body,
            kind="invitation",
            laboratory=laboratory,
            secret=link,
        )
        invitation.mail = letter.mail if letter else None
    invitation.save()
    after = {
        "role": role,
        "address": Private(email),
        "laboratory": Private(laboratory.code) if laboratory else None,
    }
    audit.record(study, coordinator, "invitation.issued", after=after)
    return IssuedInvitation(invitation, None if invitation.mail else link)


def invitation_letter(invitation: Invitation, sender: User, note: str = "") -> tuple[str, str]:
    """Return the subject, and the body with a mark where the link goes."""
    study = invitation.study
    deadline = invitation.laboratory.deadline if invitation.laboratory else None
    context = {
        "invitation": invitation,
        # A late laboratory is not invited to meet a deadline that has passed.
        "deadline": deadline if deadline and deadline > timezone.now() else None,
        "study": study,
        "sender": sender,
        "note": note.strip(),
        "link": delivery.SECRET,
    }
    with timezone.override(study.zone):
        body = render_to_string("studies/mail/invitation.txt", context)
    return f"Invitation: {study.title}", body


def address(text: str, *, field: str) -> str:
    """Return an e-mail address as it is stored."""
    try:
        return stored_address(text)
    except InvalidAddress as fault:
        raise Refused(f"{quote(text)} {fault}", field=field) from None


def check_role(study: Study, role: Role, laboratory: Laboratory | None) -> None:
    if (role == Role.SUPERVISOR) != (laboratory is not None):
        raise Refused("A supervisor needs a laboratory, and no other role has one.")
    if laboratory is None:
        return
    if (current := study.laboratories.filter(pk=laboratory.pk).first()) is None:
        raise Http404
    if current.status == Laboratory.Status.WITHDRAWN:
        raise Refused(f"{current.name} has been withdrawn. Bring it back into the study first.")


def is_confined(user: User, study: Study) -> bool:
    """Whoever copied an earlier link could have made this account, so it stays in that study."""
    return user.verified_at is None and user.memberships.exclude(study=study).exists()


def find_invitation(token: str) -> Invitation | None:
    return (
        Invitation.objects.select_related("study", "laboratory")
        .filter(token_hash=_hash(token))
        .first()
    )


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
def accept_as_newcomer(*, invitation: Invitation, name: str, password: str) -> Membership:
    user = create_user(email=invitation.email, name=name, password=password, verified=False)
    return accept(actor=user, invitation=invitation)


@transaction.atomic
def accept(*, actor: User, invitation: Invitation) -> Membership:
    study = lock(invitation.study)
    invitation = study.invitations.get(pk=invitation.pk)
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


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
