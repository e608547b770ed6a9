"""A study's history for its report: corrections, observations, dates and notes on blinding."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import pairwise

from django.db.models import Max, Min

from reports.inputs.remarks import LaboratoryRemarks, withdrawn_with_results
from ringtrial.documents.facts import Correction, Observation
from ringtrial.documents.numbers import NumberFormatter
from ringtrial.engine.data.table import CENSORED, censored_text
from ringtrial.engine.options import Exclusion
from studies.models import Laboratory, Role, Study
from studies.models.people import code_order
from submissions.current_results import current_submissions, without_unasked_gaps
from submissions.limit_names import named_limit
from submissions.models import Result, Submission


@dataclass(frozen=True)
class _Reported:
    """Two results are the same if they differ only in the name of a limit."""

    text: str
    value: Decimal | None
    printed: str = field(compare=False)


_ABSENT = _Reported("not reported", None, "not reported")


def corrections(
    study: Study, remarks: LaboratoryRemarks, numbers: NumberFormatter
) -> list[Correction]:
    """Return every result that a later version changed (ISO 5725-2, 8.2.12)."""
    corrected = study.laboratories.filter(status=Laboratory.Status.ACCEPTED, submissions__number=2)
    versions = Submission.objects.filter(laboratory__in=corrected)
    by_version: dict[int, dict[Exclusion, _Reported]] = defaultdict(dict)
    results = without_unasked_gaps(Result.objects.filter(submission__in=versions), study).order_by(
        "measurand__position", "level__position", "sample", "replicate"
    )
    rows = results.values_list(
        "submission",
        "submission__laboratory__code",
        "measurand__name",
        "level__name",
        "sample",
        "replicate",
        "value",
        "qualifier",
        "text",
        "submission__source",
    )
    for version, code, measurand, level, sample, replicate, value, qualifier, typed, source in rows:
        target = Exclusion(code, level, sample or None, replicate or None, measurand)
        number = "" if value is None else numbers.brief(value)
        text = printed = number or "missing"
        if qualifier in CENSORED:
            text = censored_text(qualifier, number)
            printed = censored_text(qualifier, number or named_limit(typed, source))
        by_version[version][target] = _Reported(text, value, printed)

    found = []
    ordered = sorted(
        versions.select_related("laboratory", "entered_by__laboratory"),
        key=lambda each: (code_order(each.laboratory.code), each.number),
    )
    for old, new in pairwise(ordered):
        if old.laboratory_id != new.laboratory_id:
            continue
        moved = new.source == Submission.Source.MOVE
        why = new.reason if moved else remarks.in_report(new.laboratory.code, new.reason)
        reason = f"{new.origin}: {why}" if new.entered_by.laboratory_id is None else why
        before, after = by_version[old.pk], by_version[new.pk]
        cells = {(target.measurand, target.level) for target in before}
        for target in before | after:
            was, became = before.get(target, _ABSENT), after.get(target, _ABSENT)
            # The first results at a level that was added late correct nothing.
            if was != became and (moved or (target.measurand, target.level) in cells):
                found.append(
                    Correction(
                        target=target, before=was.printed, after=became.printed, reason=reason
                    )
                )
    return found


def observations(study: Study, remarks: LaboratoryRemarks) -> list[Observation]:
    changed = current_submissions(study).exclude(operator_change="")
    found = remarks.observations() + [
        Observation(code, "The operator changed during the measurements.")
        for code in changed.values_list("laboratory__code", flat=True)
    ]
    return sorted(found, key=lambda observation: code_order(observation.lab))


def period(study: Study) -> tuple[date, date] | None:
    """Return when the results were obtained, by their dates or else by when they came in."""
    current = current_submissions(study)
    first, last = (
        Result.objects.filter(submission__in=current)
        .aggregate(Min("measured_on"), Max("measured_on"))
        .values()
    )
    if first:
        return first, last
    # The day on which the coordinator entered results says nothing of when they were obtained.
    typed = Submission.objects.filter(
        laboratory__study=study, number=1, entered_by__role=Role.SUPERVISOR
    )
    first, last = typed.aggregate(Min("submitted_at"), Max("submitted_at")).values()
    return first and (first.astimezone(study.zone).date(), last.astimezone(study.zone).date())


def notes(study: Study, remarks: LaboratoryRemarks) -> Iterator[str]:
    for role in _roles_that_saw_early(study):
        yield (
            f"The supervisor of a laboratory was also {role}, and so could see the results of "
            "other laboratories before that laboratory’s own were final."
        )
    for code, reason in withdrawn_with_results(study):
        note = f"Laboratory {code} was withdrawn after it had submitted results, and they are not used."
        why = remarks.in_report(code, reason)
        yield f"{note} The reason: {why}" if why else note


def _roles_that_saw_early(study: Study) -> Iterator[str]:
    """Name no code: the report names the holders of these roles."""
    supervisors = study.memberships.filter(
        role=Role.SUPERVISOR, laboratory__in=current_submissions(study).values("laboratory")
    )
    others = study.memberships.filter(user__in=supervisors.values("user"))
    held = set(others.values_list("role", flat=True))
    yield from (f"the {role}" for role in (Role.COORDINATOR, Role.STATISTICIAN) if role in held)
    # The panel sees results only once a report has been sent.
    if Role.PANEL in held and (first := study.reports.first()):
        late = supervisors.filter(laboratory__submissions__submitted_at__gt=first.sent_at)
        if others.filter(role=Role.PANEL, user__in=late.values("user")).exists():
            yield "on the panel for an earlier version of this report"
