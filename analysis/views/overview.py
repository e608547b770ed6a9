"""The way into the workbench: which measurands need attention."""

from collections import Counter

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.decorators import AuthenticatedRequest
from analysis.blanks import blanks_of
from analysis.findings import findings_of
from analysis.permissions import READERS, require_reader
from analysis.runs import catch_up
from studies.decorators import study_page
from studies.permissions import Access


@study_page(*READERS)
def workbench(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    require_reader(access)
    measurands = list(access.study.measurands.all())
    if len(measurands) == 1:
        return redirect("analysis:findings", access.study.slug, measurands[0].pk)
    found = catch_up(access.study, measurands)
    positives = Counter[str]()
    for blank in blanks_of(access.study):
        positives[blank.measurand] += blank.counts.false_positives
    rows = []
    for state, run in found:
        findings = findings_of(run, state.decisions) if run else []
        open_ones = [finding for finding in findings if not finding["decided"]]
        counts = Counter(finding["severity"] for finding in open_ones)
        rank = (-len(state.reopened), -counts["serious"], -counts["doubtful"])
        worst = open_ones[0]["headline"] if open_ones else ""
        row = {"state": state, "run": run, "counts": counts, "worst": worst}
        rows.append((rank, row | {"false_positives": positives[state.measurand.name]}))
    rows.sort(key=lambda row: row[0])
    runs = [run for _, run in found if run]
    context = {
        "page": Paginator([row for _, row in rows], 50).get_page(request.GET.get("page")),
        "done": sum(run.finished_at is not None for run in runs),
        "total": len(runs),
        "pending": any(run.job and run.job.pending and not run.finished_at for run in runs),
    }
    return render(request, "analysis/overview.html", context)
