"""Asking a laboratory about one of its cells, and its answer (ISO 5725-2 8.3.2.4)."""

from django.conf import settings
from django.db import transaction
from django.http import Http404
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from jobs.mail import delivery
from ringtrial.reading.typography import quote
from studies import audit, emails
from studies.audit import Private
from studies.models import REPORTING, Laboratory, Level, Measurand, Membership, Study
from studies.permissions import access_to, lock_as_coordinator, require_role
from studies.scope import Scope
from studies.states import lock, require_state
from submissions.emails import query_email_body, send_query
from submissions.models import Query, Submission
from submissions.permissions import ASKERS
from submissions.query_mail import MailState, letters_of, state_of
from submissions.query_outcomes import CORRECTED_ELSEWHERE, corrected_elsewhere


@transaction.atomic
def ask(
    *,
    actor: User,
    laboratory: Laboratory,
    measurand: Measurand,
    level: Level,
    text: str,
    measure_again: bool = False,
) -> Query:
    """Put a question to a laboratory. It reads `text` as written, and may then correct its results."""
    study = lock(laboratory.study)
    member = require_role(actor, study, *ASKERS)
    require_state(study, *REPORTING)
    if {measurand.study_id, level.study_id} != {study.pk}:
        raise Http404
    laboratory.refresh_from_db()
    if not (laboratory.takes_part and laboratory.submissions.exists()):
        raise Refused(f"Laboratory {laboratory.code} has no results in the study to ask about.")
    scope = Scope(study, laboratory)
    if not scope.measures(laboratory, measurand):
        raise Refused(
            f"Laboratory {laboratory.code} is not asked for {quote(measurand.name)}, so there is "
            "nothing to query.",
            field="measurand",
        )
    if not scope.seeks(measurand, level):
        raise Refused(
            f"No laboratory is asked for {quote(measurand.name)} in level {quote(level.name)}, so "
            "there is nothing to query.",
            field="level",
        )
    if not text.strip():
        raise Refused("Write the question for the laboratory.", field="text")
    query, new = laboratory.queries.get_or_create(
        measurand=measurand,
        level=level,
        text=text.strip(),
        measure_again=measure_again,
        outcome=Query.Outcome.OPEN,
        defaults={"asked_by": member},
    )
    if new:
        after = _cell(query) | {"measure_again": measure_again}
        audit.record(study, member, "query.asked", after=after, reason=query.text)
        send_query(study, query)
    return query


@transaction.atomic
def mail_again(*, actor: User, query: Query) -> None:
    """Mail an open query of which no mail has told: it failed, or the right person was not invited."""
    study, coordinator = lock_as_coordinator(actor, query.laboratory.study, *REPORTING)
    _require_open(study, query)
    if not settings.SENDS_MAIL:
        raise Refused("This installation sends no mail, so tell the laboratory yourself.")
    if not query.laboratory.takes_part:
        raise Refused(f"{query.laboratory.name} no longer takes part.")
    letters = letters_of([query])[query]
    if state_of(letters) is MailState.NOT_SENT:
        for letter in letters:
            delivery.cancel(letter.mail, "A new message has taken its place.")
        if send_query(study, query):
            audit.record(
                study,
                coordinator,
                "query.mailed",
                after={"laboratory": Private(query.laboratory.code)},
            )


@transaction.atomic
def confirm(*, actor: User, query: Query, answer: str = "") -> None:
    """Answer that the results stand as they were submitted."""
    study = lock(query.laboratory.study)
    member = access_to(actor, study).acting_for(query.laboratory)
    _require_open(study, query)
    if not answer.strip():
        raise Refused("Say what you checked, or why you could not measure again.", field="answer")
    close(study, member, query, Query.Outcome.CONFIRMED, answer.strip())


@transaction.atomic
def withdraw(*, actor: User, query: Query) -> None:
    study = lock(query.laboratory.study)
    member = require_role(actor, study, *ASKERS)
    _require_open(study, query)
    close(study, member, query, Query.Outcome.WITHDRAWN)


def close(
    study: Study,
    member: Membership,
    query: Query,
    outcome: Query.Outcome,
    answer: str = "",
    correction: Submission | None = None,
) -> None:
    """End an open query, and tell whoever asked it. The caller holds the lock."""
    query.outcome, query.answer, query.correction = outcome, answer, correction
    query.answered_by, query.answered_at = member, timezone.now()
    query.save()
    elsewhere = bool(corrected_elsewhere([query]))
    action = f"query.{CORRECTED_ELSEWHERE if elsewhere else outcome}"
    audit.record(study, member, action, after=_cell(query), reason=answer)
    asker = query.asked_by
    if outcome != Query.Outcome.WITHDRAWN and not asker.ended_at and asker.user != member.user:
        emails.write(
            study,
            to=asker.user,
            subject=f"Laboratory {query.laboratory.code} has answered: {study.title}",
            body=query_email_body("corrected_elsewhere" if elsewhere else "answer", study, query),
            kind="answer",
        )


def _require_open(study: Study, query: Query) -> None:
    require_state(study, *REPORTING)
    query.refresh_from_db()
    if not query.is_open:
        raise Refused(f"This query is closed: it was {query.outcome}.")


def _cell(query: Query) -> dict[str, object]:
    return {
        "laboratory": query.laboratory.code,
        "measurand": query.measurand.name,
        "level": query.level.name,
    }
