"""Submitting a try in the practice round, and the coordinator's verdict on it."""

from collections.abc import Collection, Mapping
from datetime import datetime

from django.db import transaction

from accounts.exceptions import Refused
from accounts.models import User
from ringtrial.engine.data.table import Qualifier
from ringtrial.reading.typography import listing
from studies import audit
from studies.actions.samples import allocate_practice
from studies.audit import Private
from studies.models import CHANGEABLE, Laboratory, Membership, Role, Study
from studies.permissions import access_to, lock_as_coordinator
from studies.planning.rules import check_deadline
from studies.states import lock
from studies.validators import clean_message
from submissions.models import PracticeTry, PracticeVerdict
from submissions.permissions import require_practice_open
from submissions.practice.emails import Occasion, tell_coordinators, tell_laboratory
from submissions.practice.entries import PracticeCell, read_try
from submissions.practice.standing import (
    PracticeStanding,
    everyones_standing,
    practice_standing,
    practice_standings,
)


@transaction.atomic
def submit_try(
    *, actor: User, laboratory: Laboratory, typed: Mapping[PracticeCell, str], remark: str = ""
) -> PracticeTry:
    """Store a try on the laboratory's latest parcel. It supersedes one that has no verdict yet."""
    study = lock(laboratory.study)
    member = access_to(actor, study).acting_for(laboratory)
    laboratory = study.laboratories.get(pk=laboratory.pk)
    standing = practice_standing(laboratory)
    require_practice_open(standing)
    assert standing.parcel
    results = read_try(laboratory, standing.parcel.codes, typed)
    missing = [result for result in results if result.qualifier == Qualifier.MISSING]
    if len(missing) == len(results):
        raise Refused("There is no result to submit. Enter your results in the table.")
    if missing or (remark := remark.strip()):
        names = listing(list(dict.fromkeys(result.measurand for result in missing)))
        why = f"Results are missing for {names}. Enter them, or say here why they are missing."
        remark = clean_message(remark, why, field="remark")
    records, last = [result.record() for result in results], standing.last_try
    if last and standing.awaits_verdict and (last.results, last.remark) == (records, remark):
        return last
    attempt = laboratory.practice_tries.create(
        number=last.number + 1 if last else 1,
        parcel=standing.parcel,
        results=records,
        remark=remark,
        entered_by=member,
    )
    after = {"laboratory": Private(laboratory.code), "try": attempt.number}
    audit.record(study, member, "practice.submitted", after=after, reason=remark)
    if member.role == Role.SUPERVISOR:
        tell_coordinators(attempt)
    return attempt


@transaction.atomic
def pass_laboratories(
    *, actor: User, study: Study, editions: Collection[str], note: str = ""
) -> list[Laboratory]:
    """Pass those whose `PracticeStanding.edition` is given. One without a new try needs a `note`.

    Return the laboratories to which no mail goes.
    """
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    chosen = [each for each in _as_seen(study, editions, True, note) if not each.passed]
    untried = [each.laboratory.name for each in chosen if not each.awaits_verdict]
    if untried or (note := note.strip()):
        why = f"There is no new try from {listing(untried)}. Say why you pass without one."
        note = clean_message(note, why, field="note")
    return _give_verdicts(study, coordinator, chosen, passed=True, note=note)


@transaction.atomic
def ask_for_another_try(
    *,
    actor: User,
    study: Study,
    editions: Collection[str],
    note: str,
    fresh_samples: bool = False,
    deadline: datetime | None = None,
) -> list[Laboratory]:
    """Like `pass_laboratories`. It also takes back a pass, while the real parcel has not left."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    chosen = _as_seen(study, editions, False, note)
    note = clean_message(note, "Tell the laboratory what to check or change.", field="note")
    check_deadline(deadline)
    for each in chosen:
        laboratory = each.laboratory
        if not (each.last_try or each.passed):
            raise Refused(f"{laboratory.name} has not submitted a try yet. Take its tick away.")
        if each.passed and (laboratory.dispatched_on or laboratory.received_on):
            raise Refused(
                f"{laboratory.name} has passed, and its real samples have left. Take its tick away."
            )
    if fresh_samples:
        allocate_practice(study, [each.laboratory for each in chosen if each.parcel_is_measured])
    return _give_verdicts(study, coordinator, chosen, passed=False, note=note, deadline=deadline)


def _as_seen(
    study: Study, editions: Collection[str], passed: bool, note: str
) -> list[PracticeStanding]:
    """Return the standings, unless one has changed. Leave out those that have this verdict by now."""
    if not editions:
        raise Refused("Tick the laboratories first.")
    standings = {str(each.laboratory.pk): each for each in everyones_standing(study)}
    found = []
    for edition in dict.fromkeys(editions):
        if (each := standings.get(edition.partition("-")[0])) is None:
            raise Refused("A ticked laboratory is no longer in the round. Nothing was saved.")
        verdict, name = each.verdict, each.laboratory.name
        if edition == each.edition:
            found.append(each)
        elif edition.rpartition("-")[0] != each.edition.rpartition("-")[0]:
            raise Refused(
                f"{name} has submitted a newer try since you opened the page. Nothing was saved. "
                "Look at its new results, and tick it again."
            )
        elif not (verdict and (verdict.passed, verdict.note) == (passed, note.strip())):
            raise Refused(
                f"Someone else has given {name} a verdict since you opened the page. Nothing was "
                "saved. Look at it, and tick it again if yours should stand."
            )
    return found


def _give_verdicts(
    study: Study,
    coordinator: Membership,
    chosen: list[PracticeStanding],
    *,
    passed: bool,
    note: str,
    deadline: datetime | None = None,
) -> list[Laboratory]:
    for each in chosen:
        PracticeVerdict.objects.create(
            laboratory=each.laboratory,
            judged=each.last_try,
            passed=passed,
            note=note,
            deadline=deadline,
            given_by=coordinator,
        )
        after = {
            "laboratory": Private(each.laboratory.code),
            "try": Private(str(each.last_try.number if each.last_try else "none")),
        }
        action = "practice.passed" if passed else "practice.repeated"
        audit.record(study, coordinator, action, after=after, reason=note)
    judged = practice_standings(study, [each.laboratory for each in chosen])
    return [
        each.laboratory
        for each in judged
        if not tell_laboratory(each, Occasion.PASSED if passed else Occasion.AGAIN)
    ]
