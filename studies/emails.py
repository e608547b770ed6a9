"""Writing a study's mail, and queueing it in its outbox if there is a mail server."""

from django.db import IntegrityError, transaction
from django.template.loader import render_to_string
from django.utils import timezone

from accounts.models import User
from jobs.mail import delivery
from jobs.mail.delivery import site_link
from ringtrial.audit_chain import digest
from studies.models import Invitation, Laboratory, Letter, Role, Study

ADDRESSES = 100  # offered for copying at a time; mail servers refuse many more recipients


def write(
    study: Study,
    *,
    to: User | str,
    subject: str,
    body: str,
    kind: str,
    laboratory: Laboratory | None = None,
    once: str = "",
    secret: str = "",
) -> Letter | None:
    """Queue a message, to which replies go to the coordinator. Return None if none goes.

    `once` names an occasion, for which each address gets one message however often it is written.
    """
    if isinstance(to, User) and not to.is_active:
        return None
    address = to.email if isinstance(to, User) else to
    key = once_key(once, address, laboratory) if once else ""
    if key and study.letters.filter(once=key).exists():
        return None
    coordinators = study.memberships.current().filter(role=Role.COORDINATOR)
    reply_to = coordinators.values_list("user__email", flat=True).first() or ""
    try:
        with transaction.atomic():
            sent = delivery.send(
                to=address,
                reply_to="" if reply_to == address else reply_to,
                subject=subject,
                body=body,
                secret=secret,
            )
            if sent is None:
                return None
            return study.letters.create(mail=sent, kind=kind, laboratory=laboratory, once=key)
    except IntegrityError:
        if key and study.letters.filter(once=key).exists():  # Another sweep came first.
            return None
        raise


def once_key(occasion: str, address: str, laboratory: Laboratory | None) -> str:
    return digest([occasion, address, laboratory.pk if laboratory else None])


def write_to_supervisors(
    laboratory: Laboratory, *, subject: str, body: str, kind: str, once: str = ""
) -> list[Letter]:
    members = laboratory.memberships.current().select_related("user")
    written = (
        write(
            laboratory.study,
            to=member.user,
            subject=subject,
            body=body,
            kind=kind,
            laboratory=laboratory,
            once=once,
        )
        for member in members
    )
    return list(filter(None, written))


def write_to_role(
    study: Study, role: Role, *, subject: str, body: str, kind: str, once: str = ""
) -> list[Letter]:
    written = (
        write(study, to=person, subject=subject, body=body, kind=kind, once=once)
        for person in people_in(study, role)
    )
    return list(filter(None, written))


def people_in(study: Study, role: Role) -> list[User]:
    """Return each person in a role once, but no supervisor of a laboratory that has left."""
    members = study.memberships.current().filter(role=role).select_related("user", "laboratory")
    return list(
        dict.fromkeys(m.user for m in members if not m.laboratory or m.laboratory.takes_part)
    )


def opening_email(laboratory: Laboratory) -> tuple[str, str]:
    """Return the subject and the body."""
    study = laboratory.study
    link = site_link(study.get_absolute_url())
    context = {"laboratory": laboratory, "study": study, "link": link}
    with timezone.override(study.zone):
        body = render_to_string("studies/emails/opening.txt", context)
    return f"The study is open: {study.title}", body


def invitation_email(invitation: Invitation, sender: User, note: str = "") -> tuple[str, str]:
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
        body = render_to_string("studies/emails/invitation.txt", context)
    return f"Invitation: {study.title}", body


def announcement_email(study: Study, sender: User, subject: str, text: str) -> tuple[str, str]:
    """Return the subject and the body."""
    link = site_link(study.get_absolute_url())
    return f"{subject}: {study.title}", f"{text}\n\n{sender.name}\nThe study: {link}\n"


def answer_email(study: Study, question: str, answer: str, to_all: bool) -> tuple[str, str]:
    """Return the subject and the body."""
    link = site_link(study.get_absolute_url())
    context = {"question": question, "answer": answer, "to_all": to_all, "link": link}
    about = "An answer for all laboratories" if to_all else "The answer to your question"
    return f"{about}: {study.title}", render_to_string("studies/emails/answer.txt", context)
