"""A study's undelivered mail: delayed, failed, or outdated and so to be cancelled."""

from datetime import timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone

from jobs.models import Job, Mail
from ringtrial.evidence.members import SIGNED
from studies.models import REPORTING, Laboratory, Letter, State, Study
from studies.notices import DEADLINE

OVERDUE = timedelta(hours=1)  # A shorter delay is no task for the coordinator.
CALLS_FOR_RESULTS = ("opening", "reminder", "reopening", "query", DEADLINE)  # kinds of letter

DEADLINE_CHANGED = "The deadline has changed."
DISPATCH_TAKEN_BACK = "The record that the samples were sent has been taken back."
SUPERSEDED = "A newer message has taken its place."


def failed(study: Study) -> QuerySet[Letter]:
    """Return what was given up, but for invitations that were since revoked or replaced."""
    dead_links = study.invitations.filter(revoked_at__isnull=False, mail__isnull=False)
    given_up = study.letters.filter(mail__job__state=Job.State.FAILED, mail__sent_at=None)
    return given_up.exclude(mail__in=dead_links.values("mail"))


def waiting(study: Study) -> QuerySet[Letter]:
    return study.letters.filter(
        Q(mail__delayed_since__isnull=False)
        | ~Q(mail__job__error="")
        | Q(mail__job__created_at__lt=timezone.now() - Mail.PROMPT),
        mail__job__state__in=[Job.State.QUEUED, Job.State.RUNNING],
    )


def overdue(study: Study) -> QuerySet[Letter]:
    return failed(study) | waiting(study).filter(
        mail__job__created_at__lte=timezone.now() - OVERDUE
    )


def why_outdated(mail: Mail) -> str:
    """Say why a study's message should no longer go, or return ""."""
    letter = Letter.objects.filter(mail=mail).select_related("study", "laboratory", "mail").first()
    if letter is None:
        return ""
    if letter.kind == "invitation":
        return _of_invitation(letter)
    if not _still_involved(letter):
        return "The recipient no longer has this part in the study."
    if letter.kind == "report":
        return _of_report(letter)
    if letter.laboratory and letter.kind in CALLS_FOR_RESULTS:
        return _of_call_for_results(letter, letter.laboratory)
    if letter.laboratory and letter.kind == "dispatch":
        return _of_dispatch(letter, letter.laboratory)
    return ""


def has_newer(letter: Letter) -> bool:
    """Say whether a letter of the same kind has since been written to the same reader."""
    same = {"laboratory": letter.laboratory, "kind": letter.kind, "mail__to": letter.mail.to}
    return Letter.objects.filter(**same, pk__gt=letter.pk).exists()


def _of_invitation(letter: Letter) -> str:
    invitation = letter.study.invitations.filter(mail=letter.mail).first()
    if invitation is None or invitation.revoked_at:
        return "The invitation was revoked, or replaced by a newer one."
    if invitation.accepted_at:
        return "The recipient has already joined."
    if invitation.laboratory and invitation.laboratory.status == Laboratory.Status.WITHDRAWN:
        return "The laboratory has been withdrawn."
    return ""


def _still_involved(letter: Letter) -> bool:
    """A laboratory's mail may hold its code and results, which a replaced supervisor must not get."""
    study, address = letter.study, letter.mail.to
    place = Q(laboratory=letter.laboratory) if letter.laboratory else Q()
    return study.memberships.current().filter(
        place, user__email=address, user__is_active=True
    ).exists() or (
        letter.laboratory is not None
        and study.invitations.unanswered().filter(place, email=address).exists()
    )


def _of_report(letter: Letter) -> str:
    since = letter.study.events.filter(at__gt=letter.mail.created_at)
    if since.filter(action="study.moved").exists():
        return "The report has moved on since this was written."
    if since.filter(action=SIGNED, actor__user__email=letter.mail.to).exists():
        return "The recipient has answered the report since."
    return ""


def _of_dispatch(letter: Letter, laboratory: Laboratory) -> str:
    if not laboratory.takes_part:
        return "The laboratory no longer takes part."
    if laboratory.received_on:
        return "The samples have arrived."
    if laboratory.dispatched_on is None:
        return DISPATCH_TAKEN_BACK
    return SUPERSEDED if has_newer(letter) else ""


def _of_call_for_results(letter: Letter, laboratory: Laboratory) -> str:
    study, written = letter.study, letter.mail.created_at
    if not laboratory.takes_part:
        return "The laboratory no longer takes part."
    if letter.kind == "query":
        still_open = laboratory.queries.filter(pk=letter.reference or 0, outcome="open")
        if study.state in REPORTING and still_open.exists():
            return ""
        return "The query has been closed."
    if letter.kind == "reopening":
        return "" if laboratory.reopened else "The study is no longer reopened for this laboratory."
    if letter.kind != DEADLINE and laboratory.submissions.exists():
        return "The laboratory has submitted its results."
    if study.state not in (State.DRAFT, State.COLLECTING) and not laboratory.reopened:
        return "Collection has closed."
    if (deadline := laboratory.deadline) != letter.deadline:
        return DEADLINE_CHANGED
    if letter.kind == "reminder" and deadline and written < deadline <= timezone.now():
        return "The deadline has passed since this was written."
    if letter.kind == "reminder" and has_newer(letter):
        return "A newer reminder has taken its place."
    return ""
