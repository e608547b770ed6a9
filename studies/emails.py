"""Writing a study's mail, and queueing it in its outbox if there is a mail server."""

from collections.abc import Callable, Sequence
from typing import Any

from django.db import IntegrityError, transaction
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from jobs.mail import delivery
from jobs.mail.delivery import site_link
from ringtrial.audit_chain import digest
from studies.invitation_links import new_link, with_personal_links
from studies.models import Invitation, Laboratory, Letter, Role, Study
from studies.recipients import Recipient, recipients_of
from studies.study_outline import StudyOutline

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
    **facts: Any,
) -> Letter | None:
    """Queue a message, to which replies go to the coordinator. Return None if none goes.

    `once` names an occasion, for which each address gets one message however often it is written.
    `facts` are further fields of the `Letter`.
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
            facts.setdefault("deadline", laboratory.deadline if laboratory else None)
            return study.letters.create(
                mail=sent, kind=kind, laboratory=laboratory, once=key, **facts
            )
    except IntegrityError:
        if key and study.letters.filter(once=key).exists():  # Another sweep came first.
            return None
        raise


def once_key(occasion: str, address: str, laboratory: Laboratory | None) -> str:
    return digest([occasion, address, laboratory.pk if laboratory else None])


def write_to_supervisors(
    laboratory: Laboratory,
    *,
    subject: str,
    body: str,
    kind: str,
    once: str = "",
    until_joined: str = "",
    **facts: Any,
) -> list[Letter]:
    """Write to those who get a laboratory's mail. Return the letters, which may be none.

    Someone who has not joined gets the body `until_joined`, if there is one: their address may
    have been mistyped. `facts` are further fields of each `Letter`.
    """
    written = (
        _write_to_recipient(
            laboratory,
            each,
            subject=subject,
            body=until_joined if each.invitation and until_joined else body,
            kind=kind,
            once=once,
            **facts,
        )
        for each in recipients_of([laboratory])[laboratory]
    )
    return list(filter(None, written))


def write_to_laboratories(
    laboratories: Sequence[Laboratory],
    compose: Callable[[Laboratory], tuple[str, str]],
    *,
    kind: str,
    once: str = "",
) -> list[Letter]:
    """Write each its subject and body. Someone who supervises several gets the same words once."""
    written = {}
    for laboratory, people in recipients_of(laboratories).items():
        for each in people:
            subject, body = compose(laboratory)
            if (each, body) not in written:
                written[each, body] = _write_to_recipient(
                    laboratory, each, subject=subject, body=body, kind=kind, once=once
                )
    return list(filter(None, written.values()))


def _write_to_recipient(
    laboratory: Laboratory, recipient: Recipient, *, body: str, **letter: Any
) -> Letter | None:
    study = laboratory.study
    if recipient.invitation:
        link, body = new_link(), with_personal_links(study, body)
        letter.update(secret=link.url, token_hash=link.token_hash, invitation=recipient.invitation)
    return write(study, to=recipient.address, body=body, laboratory=laboratory, **letter)


def write_with_new_link(letter: Letter) -> None:
    """Queue a copy of a letter to someone who had not joined, whose link may have been erased."""
    link, mail = new_link(), letter.mail
    kept = ("kind", "laboratory", "deadline", "reference", "invitation")
    write(
        letter.study,
        to=mail.to,
        subject=mail.subject,
        body=mail.body,
        secret=link.url,
        token_hash=link.token_hash,
        **{name: getattr(letter, name) for name in kept},
    )


def write_to_role(
    study: Study, role: Role, *, subject: str, body: str, kind: str, once: str = ""
) -> list[Letter]:
    """Write to each person in a role once, but to no laboratory that has left."""
    if role == Role.SUPERVISOR:
        everyone = participating(study)
        return write_to_laboratories(everyone, lambda _: (subject, body), kind=kind, once=once)
    written = (
        write(study, to=member.user, subject=subject, body=body, kind=kind, once=once)
        for member in study.memberships.current().filter(role=role).select_related("user")
    )
    return list(filter(None, written))


def participating(study: Study) -> list[Laboratory]:
    """Return the laboratories that get a letter to all."""
    return list(study.laboratories.filter(status__in=Laboratory.TAKING_PART))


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
        "outline": StudyOutline.of(invitation.laboratory) if invitation.laboratory else None,
        "study": study,
        "sender": sender,
        "note": note.strip(),
        "link": delivery.SECRET,
    }
    with timezone.override(study.zone):
        body = render_to_string("studies/emails/invitation.txt", context)
    return f"Invitation: {study.title}", body


def announcement_email(
    study: Study,
    sender: User,
    subject: str,
    text: str,
    laboratory: Laboratory | None = None,
    page: str = "",
) -> tuple[str, str]:
    """Return the subject and the body, which links to the study or to a laboratory's `page`."""
    path = study.get_absolute_url()
    if laboratory and page:
        path = reverse(page, args=[study.slug, laboratory.code])
    return f"{subject}: {study.title}", f"{text}\n\n{sender.name}\nThe study: {site_link(path)}\n"


def answer_email(study: Study, question: str, answer: str, to_all: bool) -> tuple[str, str]:
    """Return the subject and the body."""
    link = site_link(study.get_absolute_url())
    context = {"question": question, "answer": answer, "to_all": to_all, "link": link}
    about = "An answer for all laboratories" if to_all else "The answer to your question"
    return f"{about}: {study.title}", render_to_string("studies/emails/answer.txt", context)
