"""Files going out and coming in: the template, an upload to confirm, and attachments."""

from functools import partial

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import urlencode
from django.utils.text import slugify

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from ringtrial.engine.data.table import Qualifier
from studies.downloads import download
from studies.validators import check_size
from submissions.actions import files
from submissions.drafts import ParsedDraft
from submissions.forms import UploadForm, column_roles
from submissions.models import Attachment
from submissions.uploads.column_choices import recall
from submissions.uploads.column_mapping import after_change_of_sheet, mapping
from submissions.uploads.excel_template import build_template
from submissions.uploads.forms import ChoicesForm
from submissions.uploads.jobs import StoredUpload, order_for_attachment
from submissions.version_diff import figure
from submissions.views.base import LaboratoryContext, laboratory_page
from submissions.views.tables import result_tables
from submissions.views.waiting import outcome_or_page


@laboratory_page(needs_leave=True)
def template(request: AuthenticatedRequest, desk: LaboratoryContext) -> HttpResponseBase:
    name = f"{desk.access.study.slug}-laboratory-{slugify(desk.laboratory.code)}.xlsx"
    return download(name, build_template(ParsedDraft.of(desk.laboratory).sheet))


@laboratory_page(needs_leave=True)
def upload(request: AuthenticatedRequest, desk: LaboratoryContext) -> HttpResponseBase:
    form = UploadForm(posted(request), request.FILES if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            file = form.cleaned_data["file"]
            check_size(file.size)
            held = files.receive_upload(
                actor=request.user, laboratory=desk.laboratory, name=file.name, content=file.read()
            )
            return desk.go("confirm_upload", held.pk)
    sheet = ParsedDraft.of(desk.laboratory).sheet
    return desk.show("upload", form=form, sheet=sheet, needs_codes=sheet.is_blind)


@laboratory_page(needs_leave=True)
def confirm_upload(
    request: AuthenticatedRequest, desk: LaboratoryContext, number: int
) -> HttpResponseBase:
    attachments = desk.laboratory.attachments.select_related("file").defer("file__content")
    if (held := attachments.filter(pk=number).first()) is None:
        gone = desk.show("upload_gone", again=desk.url("upload"))
        gone.status_code = 404
        return gone
    if held.kind != Attachment.Kind.UNCONFIRMED:  # a double click, or the back button
        return desk.go("grid")
    choices = ChoicesForm(request.GET)
    if seal := request.POST.get("seal"):
        count = files.take_upload(
            actor=request.user, attachment=held, choices=choices.chosen(), seal=seal
        )
        done = "1 result is" if count == 1 else f"{count:,} results are"
        messages.success(request, f"{done} now in your draft. Nothing is submitted yet.")
        return desk.go("grid")
    if address := after_change_of_sheet(request):
        return redirect(address)
    work = ParsedDraft.of(desk.laboratory)
    about = {"name": held.file.name, "again": desk.url("upload")}
    order = order_for_attachment(desk.access, work.sheet, held, choices.chosen())
    outcome = outcome_or_page(request, order, partial(desk.show, "reading_upload", **about))
    if isinstance(outcome, HttpResponse):
        return outcome
    found, roles = StoredUpload.of(outcome, desk.laboratory), column_roles(work.sheet)
    if not choices.names_columns and (
        known := recall(desk.laboratory, found.understood.parts[0], roles)
    ):
        return redirect(f"{request.path}?{urlencode(request.GET.dict() | known | {'recalled': 1})}")
    return desk.show(
        "confirm_upload",
        recalled="recalled" in request.GET,
        is_template=found.is_template,
        **about,
        **mapping(choices, found.understood, roles),
        **_taken(found, work),
    )


def _taken(found: StoredUpload, work: ParsedDraft) -> dict[str, object]:
    """Return what confirming would put into the draft, and what that would replace."""
    if (placed := found.placed) is None:
        return {}
    after = ParsedDraft(
        placed.sheet, work.changes | placed.changes, work.meanings | placed.meanings
    )
    keys = {slot.key for slot in placed.slots}
    results = {key: result for key, result in after.outcome.results.items() if key in keys}
    replaced = {
        key: figure(old, work.sheet)
        for key, old in work.outcome.results.items()
        if key in keys
        and old.qualifier != Qualifier.MISSING
        and figure(old, work.sheet) != figure(results.get(key), work.sheet)
    }
    return {
        "count": len(placed.slots),
        "planned": sum(not (slot.extra or slot.practice) for slot in placed.sheet.slots),
        "replaced": len(replaced),
        "faults": [fault for fault in after.outcome.faults if fault.field in placed.changes],
        "tables": result_tables(placed.sheet, results, replaced),
        "seal": files.upload_seal(placed),
    }


@laboratory_page()
def attachment(
    request: AuthenticatedRequest, desk: LaboratoryContext, number: int
) -> HttpResponseBase:
    file = get_object_or_404(desk.laboratory.attachments, pk=number).file
    return download(file.name, file.content)
