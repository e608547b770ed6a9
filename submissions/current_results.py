"""The results that count: the latest version from each laboratory that still takes part."""

from django.db.models import Exists, OuterRef, Q, QuerySet

from ringtrial.engine.data.table import Qualifier, ResultRow, ResultTable
from studies.models import Exemption, Laboratory, Measurand, Study, Target
from studies.models.people import code_order
from studies.scope import Scope
from submissions.models import Result, Submission


def current_submissions(study: Study) -> QuerySet[Submission]:
    later = Submission.objects.filter(
        laboratory=OuterRef("laboratory"), number__gt=OuterRef("number")
    )
    return Submission.objects.filter(
        ~Exists(later), laboratory__study=study, laboratory__status=Laboratory.Status.ACCEPTED
    )


def result_table(measurand: Measurand) -> ResultTable:
    """Return the engine's input: laboratories by code alone, and levels in the study's order.

    It lacks the results on blanks, and the gaps where nothing was asked.
    """
    current = _current(measurand.study).filter(~_on_blank(), measurand=measurand)
    found = without_unasked_gaps(current, measurand.study).values_list(
        "level__position",
        "level__name",
        "submission__laboratory__code",
        "sample",
        "replicate",
        "value",
        "qualifier",
    )
    stored = list(found)
    order = {label: code_order(label) for label in {label for row in stored for label in row[2:5]}}
    stored.sort(key=lambda row: (order[row[2]], row[0], order[row[3]], order[row[4]]))
    # The engine lists labels as they first appear. Where gaps allow only one order, levels keep theirs.
    if (levels := list(dict.fromkeys(row[0] for row in stored))) != sorted(levels):
        stored.sort(key=lambda row: row[0])
    rows = (
        ResultRow(measurand.name, code, level, sample, replicate, value, Qualifier(qualifier))
        for _, level, code, sample, replicate, value, qualifier in stored
    )
    return ResultTable.from_rows(rows, {measurand.name: measurand.unit})


def blank_rows(study: Study, only: Measurand | None = None) -> list[ResultRow]:
    """Return the current results on blanks, by measurand, level and code."""
    found = _current(study).filter(_on_blank())
    return _rows(without_unasked_gaps(found.filter(measurand=only) if only else found, study))


def unasked_rows(study: Study) -> list[ResultRow]:
    """Return the results that are stored as missing, in cells that are no longer asked."""
    return _rows(_current(study).filter(_unasked_gap(study)))


def without_unasked_gaps(results: QuerySet[Result], study: Study) -> QuerySet[Result]:
    """Leave out what is stored as missing but is not asked. A result that was given always stays."""
    return results.filter(~_unasked_gap(study))


def _current(study: Study) -> QuerySet[Result]:
    return Result.objects.filter(submission__in=current_submissions(study))


def _target(use: Target.Use) -> QuerySet[Target]:
    return Target.objects.filter(measurand=OuterRef("measurand"), level=OuterRef("level"), use=use)


def _on_blank() -> Exists:
    return Exists(_target(Target.Use.BLANK))


def _unasked_gap(study: Study) -> Q:
    exempt = Exemption.objects.filter(
        measurand=OuterRef("measurand"), laboratory=OuterRef("submission__laboratory")
    )
    unsought = _target(Target.Use.NOT_SOUGHT)
    overruled = Scope(study).overruled if study.coded_replicates else set()
    for level in {level for _, level in overruled}:
        measurands = [measurand for measurand, at in overruled if at == level]
        unsought = unsought.exclude(level=level, measurand__in=measurands)
    return Q(qualifier=Qualifier.MISSING) & Q(Exists(exempt) | Exists(unsought))


def _rows(results: QuerySet[Result]) -> list[ResultRow]:
    found = results.values_list(
        *("measurand__position", "level__position", "measurand__name"),
        *(
            "submission__laboratory__code",
            "level__name",
            "sample",
            "replicate",
            "value",
            "qualifier",
        ),
    )
    rows = [
        ((first, second), ResultRow(name, code, level, sample, replicate, value, Qualifier(kind)))
        for first, second, name, code, level, sample, replicate, value, kind in found
    ]
    rows.sort(key=lambda each: (each[0], *map(code_order, (each[1].lab, *each[1][3:5]))))
    return [row for _, row in rows]
