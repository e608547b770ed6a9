"""Anonymising an account. Its actions stay on record, and every audit chain still verifies."""

import re
import secrets
from typing import Any

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts.actions.administration import lock_for_change
from accounts.exceptions import Refused
from accounts.models import NOBODY, User
from accounts.search import with_address
from accounts.security_events import log_administration
from accounts.sessions import end_sessions
from jobs.models import Job, Mail
from ringtrial.evidence.members import SENT, SIGNED
from studies import audit
from studies.actions.addresses import erase_recipient
from studies.actions.answers import erase_from_answers
from studies.models import AuditEvent, Invitation, Laboratory, Membership, Role, Study
from studies.states import lock
from submissions.models import PracticeTry, PracticeVerdict

NAME = "Anonymised person"
JOINED = "invitation.accepted"


def studies_left_without_coordinator(person: User) -> list[Study]:
    coordinators = Membership.objects.current().filter(role=Role.COORDINATOR)
    others = coordinators.filter(user__is_active=True).exclude(user=person)
    theirs = Study.objects.filter(pk__in=coordinators.filter(user=person).values("study"))
    return list(theirs.filter(archived_at=None).exclude(pk__in=others.values("study")))


@transaction.atomic
def anonymise(*, actor: User, person: User) -> None:
    lock_for_change(actor, person)
    if person == actor:
        raise Refused("You cannot anonymise yourself. Another administrator can.")
    studies = [lock(study) for study in _studies_naming(person)]
    if orphans := studies_left_without_coordinator(person):
        raise Refused(
            f"“{orphans[0]}” has no other coordinator. It must first get one, or be archived."
        )
    # Unguessable, or someone could be invited at this address beforehand.
    nobody = f"{secrets.token_hex(8)}{NOBODY}"
    names = _names(person)
    _erase_mail(person, names, studies)
    for study in studies:
        _erase_from_trail(study, person, names | erase_recipient(study, person, names))
        erase_from_answers(study, _mention(person.email, *names))
        _erase_from_practice(study, _mention(person.email, *names))
        _remove_from_study(study, person, nobody)
    end_sessions(person)
    person.tokens.all().delete()
    person.idempotency_records.all().delete()
    Authenticator.objects.filter(user=person).delete()
    EmailAddress.objects.filter(user=person).delete()
    person.name, person.email, person.last_login = NAME, nobody, None
    person.is_active = person.is_administrator = person.may_create_studies = False
    person.set_unusable_password()
    person.save()
    log_administration(actor, f"anonymised account {person.pk}")


def _studies_naming(person: User) -> QuerySet[Study]:
    laboratories = Laboratory.objects.all()
    listed = laboratories.filter(with_address(laboratories, person.email, "contact"))
    return Study.objects.filter(
        Q(pk__in=person.memberships.values("study"))
        | Q(pk__in=Invitation.objects.filter(email=person.email).values("study"))
        | Q(pk__in=listed.values("study"))
    ).order_by("pk")


def _names(person: User) -> set[str]:
    """Return the present name, and those under which they joined a study."""
    joinings = AuditEvent.objects.filter(actor__user=person, action=JOINED)
    return {person.name, *(audit.reveal(event, event.after)["name"] for event in joinings)}


def _mention(*texts: str) -> re.Pattern[str]:
    """Match any of these, but not as a part of a longer word or address."""
    either = "|".join(re.escape(text) for text in sorted(texts, key=len, reverse=True))
    return re.compile(rf"(?<![\w.+@-])(?:{either})(?![\w@-]|\.\w)", re.IGNORECASE)


def _erase_from_trail(study: Study, person: User, names: set[str]) -> None:
    """Drop the texts behind the seals. The chain holds only their salted hashes."""
    address = _mention(person.email)
    # Whom a report went to, and who signed it, stand in that report's files for good.
    events = study.events.exclude(action__in=[SENT, SIGNED])
    others_joining = Q(action=JOINED) & ~Q(actor__user=person)  # They may be a namesake.
    for pk, held in list(events.exclude(others_joining).values_list("pk", "secrets")):
        kept: dict[str, Any] = {
            seal: [salt, text]
            for seal, (salt, text) in held.items()
            if text not in names and not address.search(text)
        }
        if kept != held:
            study.events.filter(pk=pk).update(secrets=kept)


def _erase_from_practice(study: Study, mention: re.Pattern[str]) -> None:
    """No report or bundle holds these remarks and notes, so they can change."""
    tries = PracticeTry.objects.filter(laboratory__study=study)
    verdicts = PracticeVerdict.objects.filter(laboratory__study=study)
    for records, field in (tries, "remark"), (verdicts, "note"):
        for pk, text in list(records.values_list("pk", field)):
            if mention.search(text):
                records.filter(pk=pk).update(**{field: mention.sub(audit.ERASED, text)})
    events = study.events.filter(action__startswith="practice.").exclude(reason=None)
    for event in list(events):
        if mention.search(audit.reveal(event, event.reason)):
            del event.secrets[event.reason["sealed"]]
            events.filter(pk=event.pk).update(secrets=event.secrets)


def _erase_mail(person: User, names: set[str], studies: list[Study]) -> None:
    received = Mail.objects.filter(with_address(Mail.objects.all(), person.email, "to"))
    jobs = list(received.values_list("job", flat=True))
    Invitation.objects.filter(mail__in=received).update(mail=None)
    received.delete()
    Job.objects.filter(pk__in=jobs).delete()
    Mail.objects.filter(reply_to=person.email).update(reply_to="")
    mention = _mention(person.email, *names)
    for study in studies:
        for pk, *written in list(study.letters.values_list("mail", "mail__subject", "mail__body")):
            subject, body = (mention.sub(audit.ERASED, text) for text in written)
            if [subject, body] != written:
                Mail.objects.filter(pk=pk).update(subject=subject[:300], body=body)
        for pk, note in list(study.letters.exclude(note="").values_list("pk", "note")):
            study.letters.filter(pk=pk).update(note=mention.sub(audit.ERASED, note))


def _remove_from_study(study: Study, person: User, nobody: str) -> None:
    now = timezone.now()
    invitations = study.invitations.filter(email=person.email)
    invitations.filter(accepted_at=None, revoked_at=None).update(revoked_at=now)
    invitations.update(email=nobody)
    laboratories = study.laboratories.all()
    laboratories.filter(with_address(laboratories, person.email, "contact")).update(contact="")
    study.printouts.exclude(content=None).delete()  # Previews name people, and are made again.
    roles = study.memberships.current().filter(user=person)
    # One sealed text, or the chain would show that these roles were one person's.
    before = {"roles": audit.Private(", ".join(map(str, roles)) or "none")}
    roles.update(ended_at=now)
    audit.record(study, None, "account.anonymised", before=before)
