"""Checking a draft as it was understood, and submitting it."""

from django.contrib import messages
from django.http import HttpResponseBase
from django.views.decorators.http import require_POST

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from submissions.actions.drafts import discard_draft
from submissions.actions.submitting import submit_draft
from submissions.drafts import FieldMessage, ParsedDraft
from submissions.entry_warnings import cautions
from submissions.forms import SubmitForm, keeps_code_secret
from submissions.models import DETAILS
from submissions.version_diff import pending_differences
from submissions.views.base import LaboratoryContext, laboratory_page
from submissions.views.tables import notes_and_dates, result_tables


@laboratory_page(needs_leave=True)
def check(request: AuthenticatedRequest, desk: LaboratoryContext) -> HttpResponseBase:
    work = ParsedDraft.of(desk.laboratory)
    sheet, outcome = work.sheet, work.outcome
    if sheet.version and not work.has_changes:  # also after a double click, or the back button
        return desk.go("receipt", sheet.version.number)
    form = SubmitForm(posted(request), correction=sheet.version is not None)
    operators = work.details["operators"]
    if form.is_valid() and keeps_code_secret(form, "reason", desk.laboratory, operators):
        with refusals_on(form):
            submission = submit_draft(
                actor=request.user, laboratory=desk.laboratory, **form.cleaned_data
            )
            return desk.go("receipt", submission.number)
        work = ParsedDraft.of(desk.laboratory)
        sheet, outcome = work.sheet, work.outcome
        if sheet.version and not work.has_changes:
            return desk.go("receipt", sheet.version.number)

    on_grid = {name for slot in sheet.slots for name in slot.inputs.values()}

    def linked(remarks: list[FieldMessage]) -> list[tuple[str, list[tuple[str, str]]]]:
        """Say each thing once, with a link to every field that it concerns."""
        said: dict[str, list[tuple[str, str]]] = {}
        for name, where, text in remarks:
            page = desk.url("grid" if name in on_grid else "details")
            said.setdefault(text, []).append((where, f"{page}#{name}"))
        return list(said.items())

    changes = pending_differences(work) if sheet.version and not outcome.faults else []
    was = {change.slot.key: change.before for change in changes if change.slot}
    return desk.show(
        "check",
        form=form,
        work=work,
        problems=linked(outcome.problems),
        cautions=linked(cautions(work)),
        differences=changes,
        tables=result_tables(sheet, outcome.results, was),
        details=[(title, work.details[name]) for name, title in DETAILS.items()],
        attachments=work.attachments,
        **notes_and_dates(sheet, outcome.results),
    )


@laboratory_page()
@require_POST
def discard(request: AuthenticatedRequest, desk: LaboratoryContext) -> HttpResponseBase:
    discard_draft(actor=request.user, laboratory=desk.laboratory)
    messages.success(request, "The changes are discarded.")
    return desk.go("tasks")
