"""Signing by the panel, and approval of the report."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from reports import emails
from reports.files.pdf import request_certificate
from reports.models import Attempt, Signature, Version
from reports.validators import clean_text
from reports.votes import poll
from ringtrial.evidence import members
from studies import audit
from studies.models import Membership, Role, State, Study
from studies.permissions import require_role
from studies.states import lock, move, require_state

MOST_ATTEMPTS = 5
PAUSE_MINUTES = 5


def sign(
    *, actor: User, version: Version, meaning: str, password: str, reason: str = ""
) -> Signature:
    """Answer on a version's PDF. Giving the same answer again changes nothing."""
    require_role(actor, version.study, Role.PANEL)
    if meaning not in Signature.Meaning.values:
        raise Refused("Choose whether you approve, abstain or object.", field="meaning")
    reason = clean_text(reason, field="reason")
    if meaning != Signature.Meaning.OBJECT:
        reason = ""
    elif not reason:
        raise Refused("Say why you object, so that the report can be mended.", field="reason")
    _check_password(actor, password)
    with transaction.atomic():
        return _sign(actor, version, meaning, reason)


def _check_password(user: User, password: str) -> None:
    """The attempt is stored before it is judged, so that parallel guesses all count."""
    if not user.has_usable_password():
        raise Refused("Choose a password under your account first. Nothing was signed.")
    attempts = Attempt.objects.filter(user=user)
    attempts.filter(at__lt=timezone.now() - timedelta(minutes=PAUSE_MINUTES)).delete()
    attempt = Attempt.objects.create(user=user)
    if attempts.count() > MOST_ATTEMPTS:
        attempt.delete()
        raise Refused(
            f"Too many wrong passwords. Wait {PAUSE_MINUTES} minutes, then try again.",
            field="password",
        )
    if not user.check_password(password):
        raise Refused("That is not your password. Nothing was signed.", field="password")
    attempts.delete()


def _sign(actor: User, version: Version, meaning: str, reason: str) -> Signature:
    study = lock(version.study)
    member = require_role(actor, study, Role.PANEL)
    version = study.reports.get(pk=version.pk)
    if (vote := poll(version).of(actor)) is None:
        raise Refused(
            "You joined the panel after this version was sent, so you can comment on it but not "
            "sign it."
        )
    earlier = vote.signature
    repeated = earlier and (earlier.meaning, earlier.reason) == (meaning, reason)
    if earlier and repeated and version.status != Version.Status.WITHDRAWN:
        return earlier
    _require_review(study, version)
    if not version.sha256:
        raise Refused("The PDF is still being made. Sign when you have been able to read it.")
    signature = Signature(
        seat=vote.seat,
        name=actor.name,
        verified=actor.verified_at is not None,
        meaning=meaning,
        reason=reason,
        sha256=version.sha256,
    )
    signature.save()
    after = {
        "version": version.number,
        "seat": vote.seat.position,
        "name": audit.Private(signature.name),
        "verified": signature.verified,
        "meaning": meaning,
        "sha256": signature.sha256,
    }
    audit.record(study, member, members.SIGNED, after=after, reason=reason)
    panel = poll(version)
    if panel.complete and panel.carried:
        _approve(study, None, version)
    elif meaning == Signature.Meaning.OBJECT:
        emails.tell_of_objection(version, signature)
    elif not panel.awaited:
        emails.tell_of_last_answer(version)
    return signature


@transaction.atomic
def close_review(*, actor: User, version: Version) -> None:
    """Approve without waiting for the rest of the panel."""
    study = lock(version.study)
    member = require_role(actor, study, Role.COORDINATOR)
    version = study.reports.get(pk=version.pk)
    if version.status == Version.Status.APPROVED:
        return
    _require_review(study, version)
    panel = poll(version)
    if panel.objections:
        raise Refused(f"{panel.objections[0].name} objects, so the review cannot be closed.")
    if not panel.carried:
        raise Refused(
            f"The review cannot be closed yet. Approvals needed: {panel.quorum}. Given: {panel.approvals}."
        )
    _approve(study, member, version)


def _require_review(study: Study, version: Version) -> None:
    if version.status == Version.Status.WITHDRAWN:
        raise Refused(
            f"Version {version.number} has been taken back, so it can no longer be signed or "
            "approved. The panel is asked again for each new version."
        )
    if version.status != Version.Status.REVIEW:
        raise Refused(f"Version {version.number} has been approved, and its review is closed.")
    require_state(study, State.REVIEW)


def _approve(study: Study, member: Membership | None, version: Version) -> None:
    move(study, member, State.APPROVED)
    if replaced := version.replaces:
        replaced.status = Version.Status.REPLACED
        replaced.save(update_fields=["status"])
    after = {
        "version": version.number,
        "sha256": version.sha256,
        "replaces": replaced and replaced.number,
    }
    version.approval = audit.record(study, member, members.APPROVED, after=after)
    version.status, version.approved_at = Version.Status.APPROVED, version.approval.at
    version.save(update_fields=["status", "approval", "approved_at"])
    for each in filter(None, (version, replaced)):
        request_certificate(each)
    emails.tell_of_approval(version)
