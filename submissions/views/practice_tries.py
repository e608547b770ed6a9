"""A laboratory's page for the practice round: its samples, its tries and the verdicts."""

from django.contrib import messages
from django.http import HttpResponseBase

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from studies.methods import METHODS
from submissions.actions.practice_tries import submit_try
from submissions.permissions import require_practice_open
from submissions.practice.comparison import compare, target_columns, visible_targets
from submissions.practice.entries import UnreadableTry
from submissions.practice.forms import PracticeTryForm
from submissions.practice.standing import practice_standing
from submissions.views.base import LaboratoryContext, laboratory_page


@laboratory_page()
def practice(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    laboratory, study = context.laboratory, context.access.study
    standing = practice_standing(laboratory)
    if request.method == "POST":
        require_practice_open(standing)
    form = PracticeTryForm(posted(request), standing) if standing.is_open else None
    if form and form.is_valid():
        with refusals_on(form):
            try:
                remark = form.cleaned_data["remark"]
                submit_try(
                    actor=request.user, laboratory=laboratory, typed=form.typed(), remark=remark
                )
            except UnreadableTry as unreadable:
                form.add_faults(unreadable.faults)
            else:
                messages.success(request, "The practice results are submitted.")
                return context.redirect("practice")
    targets = visible_targets(context.access, standing)
    columns = target_columns(list(study.measurands.all()), targets)
    verdicts, tries = list(laboratory.practice_verdicts.all()), []
    for attempt in laboratory.practice_tries.select_related("entered_by").reverse():
        rows = compare(attempt, columns)
        lines = [
            (column, cells)
            for column, cells in zip(columns, zip(*rows.values(), strict=True), strict=True)
            if any(cell.result for cell in cells)
        ]
        given = [verdict for verdict in verdicts if verdict.judged_id == attempt.pk]
        tries.append({"try": attempt, "codes": list(rows), "lines": lines, "verdicts": given})
    return context.render(
        "practice/laboratory",
        standing=standing,
        form=form,
        tries=tries,
        has_targets=bool(targets),
        method=METHODS.get(study.built_in),
    )
