"""Announcements to every laboratory, and resending failed mail."""

from dataclasses import dataclass, field

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from jobs.mail import delivery
from jobs.models import Job
from studies import audit, emails
from studies.actions.invitations import resend
from studies.audit import Private
from studies.emails import announcement_email
from studies.models import Letter, Role, State, Study
from studies.permissions import lock_as_coordinator, require_role
from studies.states import lock, require_state
from studies.validators import clean_message


@dataclass
class Resent:
    count: int = 0
    left_out: list[str] = field(default_factory=list)  # the reason for each


@transaction.atomic
def announce(*, actor: User, study: Study, subject: str, text: str) -> int:
    """Write to each supervisor separately, and return how many. The same words go once a day."""
    study, coordinator = lock_as_coordinator(actor, study, *State)
    text = clean_message(text, "Write your message.", field="text")
    subject, body = announcement_email(study, actor, subject, text)
    once = f"announcement {timezone.now().date()} {subject} {text}"
    sent = emails.write_to_role(
        study, Role.SUPERVISOR, subject=subject, body=body, kind="announcement", once=once
    )
    if sent:
        after = {"subject": Private(subject), "text": Private(text), "recipients": len(sent)}
        audit.record(study, coordinator, "announcement.sent", after=after)
    return len(sent)


def send_again(*, actor: User, study: Study, only: Letter | None = None) -> Resent:
    """Send every failed message again, or `only` this one, but none that is no longer true.

    Each has a transaction of its own, or two thousand would keep everyone else from saving.
    """
    _require_sending(actor, study)
    failed = study.letters.filter(mail__job__state=Job.State.FAILED, mail__sent_at=None)
    if only is not None:
        failed = failed.filter(pk=only.pk)
    resent = Resent()
    for pk in list(failed.order_by("pk").values_list("pk", flat=True)):
        with transaction.atomic():
            _require_sending(actor, lock(study))
            if (letter := failed.select_related("mail__job").filter(pk=pk).first()) is None:
                continue  # Another coordinator has just resent it.
            invites = letter.kind == "invitation"
            reason = _invite_again(actor, letter) if invites else delivery.send_again(letter.mail)
        if reason:
            resent.left_out.append(reason)
        else:
            resent.count += 1
    return resent


def _require_sending(actor: User, study: Study) -> None:
    require_role(actor, study, Role.COORDINATOR)
    require_state(study, *State)
    if not settings.SENDS_MAIL:
        raise Refused("This installation no longer sends mail. The administrator can connect it.")


def _invite_again(actor: User, letter: Letter) -> str:
    """Send a new invitation, since the old link is or will be erased. Return why not, or ""."""
    if reason := delivery.why_outdated(letter.mail):
        delivery.cancel(letter.mail, reason)
        return reason
    invitation = letter.study.invitations.get(mail=letter.mail)
    # The coordinator's note is kept only in the text, between its first line and the study's name.
    note = letter.mail.body.partition("\n")[2].rpartition("\nStudy: ")[0]
    try:
        resend(actor=actor, invitation=invitation, note=note)
    except Refused as refusal:
        delivery.cancel(letter.mail, str(refusal))
        return str(refusal)
    delivery.cancel(letter.mail, "An invitation with a new link has taken its place.")
    return ""
