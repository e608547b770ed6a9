"""The results that count: the latest version from each laboratory that still takes part."""

from django.db.models import Exists, OuterRef, QuerySet

from ringtrial.engine.data.table import Qualifier, ResultRow, ResultTable
from studies.models import Laboratory, Measurand, Study
from studies.models.people import code_order
from submissions.models import Result, Submission


def current_submissions(study: Study) -> QuerySet[Submission]:
    later = Submission.objects.filter(
        laboratory=OuterRef("laboratory"), number__gt=OuterRef("number")
    )
    return Submission.objects.filter(
        ~Exists(later), laboratory__study=study, laboratory__status=Laboratory.Status.ACCEPTED
    )


def result_table(measurand: Measurand) -> ResultTable:
    """Return the engine's input: laboratories by code alone, and levels in the study's order."""
    found = Result.objects.filter(
        measurand=measurand, submission__in=current_submissions(measurand.study)
    ).values_list(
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
