"""The practice round in the report, with what became of those in it who have no results there."""

from collections import Counter
from collections.abc import Collection

from ringtrial.documents.inline_text import counted, listed, plain
from studies.models import Laboratory, Study
from submissions.models import PracticeTry, PracticeVerdict
from submissions.practice.summary import practice_summary


def practice_account(study: Study, reporting: Collection[str]) -> str:
    """`reporting` holds the codes of the laboratories whose results are in the report."""
    if not (summary := practice_summary(study)):
        return ""
    tried = PracticeTry.objects.filter(laboratory__study=study).values_list("laboratory", flat=True)
    verdicts = PracticeVerdict.objects.filter(laboratory__study=study)
    latest = dict(verdicts.values_list("laboratory", "passed"))
    in_round = {*tried, *(laboratory for laboratory, passed in latest.items() if passed)}
    gone = Counter(
        status
        for pk, code, status in study.laboratories.values_list("pk", "code", "status")
        if pk in in_round and code not in reporting
    )
    declined, withdrawn = (
        gone.pop(status, 0) for status in (Laboratory.Status.DECLINED, Laboratory.Status.WITHDRAWN)
    )
    fates = (
        (declined, "declined to go on", "declined to go on"),
        (withdrawn, "was withdrawn", "were withdrawn"),
        (gone.total(), "sent no results for the study", "sent no results for the study"),
    )
    if not (parts := [counted(*fate) for fate in fates if fate[0]]):
        return summary
    return f"{summary} Of the laboratories in that round, {plain(listed(parts))}."
