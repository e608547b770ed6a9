"""Writing to one laboratory, to several or to all, and resending failed mail."""

from dataclasses import dataclass, field

from django.conf import settings
from django.db import transaction
from django.http import Http404
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from jobs.mail import delivery
from jobs.models import Job
from studies import audit, emails
from studies.actions.invitations import resend
from studies.audit import Private
from studies.emails import announcement_email
from studies.models import Laboratory, Letter, Membership, Role, State, Study
from studies.notices import Notice
from studies.permissions import lock_as_coordinator, require_role
from studies.states import lock, require_state
from studies.validators import clean_message


@dataclass
class Resent:
    count: int = 0
    left_out: list[str] = field(default_factory=list)  # the reason for each


@transaction.atomic
def announce(
    *, actor: User, study: Study, subject: str, text: str, only: Laboratory | None = None
) -> list[Letter]:
    """Write to every laboratory that takes part, or `only` to one. The same words go once a day."""
    study, coordinator = lock_as_coordinator(actor, study, *State)
    laboratories = (
        list(study.laboratories.filter(pk=only.pk)) if only else emails.participating(study)
    )
    if only and not laboratories:
        raise Http404
    occasion = f"announcement {timezone.now().date()} {subject} {text.strip()}"
    return _write(coordinator, laboratories, Notice(subject, text), occasion, to_all=not only)


@transaction.atomic
def send_notice(*, actor: User, study: Study, notice: Notice, occasion: str) -> list[Letter]:
    """Tell those concerned of a change, once for each `occasion`."""
    study, coordinator = lock_as_coordinator(actor, study, *State)
    if not (laboratories := notice.concerned(study)):
        raise Refused("Nothing was sent. The study has changed again, and this is no longer true.")
    return _write(coordinator, laboratories, notice, f"notice {occasion}", to_all=False)


def _write(
    coordinator: Membership,
    laboratories: list[Laboratory],
    notice: Notice,
    occasion: str,
    *,
    to_all: bool,
) -> list[Letter]:
    study, sender, subject = coordinator.study, coordinator.user, notice.subject
    text = clean_message(notice.text, "Write your message.", field="text")
    letters = emails.write_to_laboratories(
        laboratories,
        lambda each: announcement_email(study, sender, subject, text, each, notice.page),
        kind=notice.kind,
        once=occasion,
    )
    if letters:
        after = {"subject": Private(subject), "text": Private(text), "recipients": len(letters)}
        if not to_all:
            codes = dict.fromkeys(each.laboratory.code for each in letters if each.laboratory)
            after["laboratories"] = list(map(Private, codes))
        action = "announcement.sent" if to_all else "letter.written"
        audit.record(study, coordinator, action, after=after)
    return letters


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
            has_link = letter.kind == "invitation" or letter.token_hash
            reason = _write_again(actor, letter) if has_link else delivery.send_again(letter.mail)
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


def _write_again(actor: User, letter: Letter) -> str:
    """Write with a new personal link, since the old is or will be erased. Return why not, or ""."""
    if reason := delivery.why_outdated(letter.mail):
        delivery.cancel(letter.mail, reason)
        return reason
    if letter.token_hash:
        emails.write_with_new_link(letter)
        delivery.cancel(letter.mail, "A copy with a new link has taken its place.")
        return ""
    try:
        resend(
            actor=actor, invitation=letter.study.invitations.get(mail=letter.mail), note=letter.note
        )
    except Refused as refusal:
        delivery.cancel(letter.mail, str(refusal))
        return str(refusal)
    delivery.cancel(letter.mail, "An invitation with a new link has taken its place.")
    return ""
