"""Writing to every laboratory, and trying again what the mail server refused."""

from django.db import transaction
from django.utils import timezone

from accounts.models import User
from accounts.refusal import Refused
from jobs.mail import site_link
from jobs.running import retry
from studies import audit, letters
from studies.access import require_role
from studies.audit import Private
from studies.given import written
from studies.models import Letter, Role, State, Study
from studies.states import lock, require_state


@transaction.atomic
def announce(*, actor: User, study: Study, subject: str, text: str) -> int:
    """Write to each supervisor separately, and return how many. The same words go once a day."""
    study = lock(study)
    coordinator = require_role(actor, study, Role.COORDINATOR)
    require_state(study, *State)
    text = written(text, "Write your message.", field="text")
    subject, body = announcement(study, actor, subject, text)
    once = f"announcement {timezone.now().date()} {subject} {text}"
    sent = letters.write_to_role(
        study, Role.SUPERVISOR, subject=subject, body=body, kind="announcement", once=once
    )
    if sent:
        after = {"subject": Private(subject), "text": Private(text), "recipients": len(sent)}
        audit.record(study, coordinator, "announcement.sent", after=after)
    return len(sent)


def announcement(study: Study, sender: User, subject: str, text: str) -> tuple[str, str]:
    """Return the subject and the body."""
    link = site_link(study.get_absolute_url())
    return f"{subject}: {study.title}", f"{text}\n\n{sender.name}\nThe study: {link}\n"


@transaction.atomic
def send_again(*, actor: User, letter: Letter) -> None:
    study = lock(letter.study)
    require_role(actor, study, Role.COORDINATOR)
    require_state(study, *State)
    invitation = study.invitations.filter(mail=letter.mail).first()
    if invitation and (invitation.revoked_at or invitation.expired):
        raise Refused("The link in this invitation no longer works, so it is not sent again.")
    if letter.mail.job is not None:
        retry(letter.mail.job)
