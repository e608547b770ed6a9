"""Downloading the Excel template, uploading and confirming results, and attachments."""

from functools import partial

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import urlencode
from django.utils.text import slugify
from django.utils.translation import ngettext

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from ringtrial.engine.data.table import Qualifier
from studies.downloads import download
from studies.validators import check_size
from submissions.actions import files
from submissions.drafts import ParsedDraft
from submissions.forms import UploadForm, column_roles
from submissions.models import Attachment
from submissions.permissions import readable_attachments
from submissions.uploads.column_choices import recall
from submissions.uploads.column_mapping import after_change_of_sheet, mapping_context
from submissions.uploads.excel_template import build_template
from submissions.uploads.forms import ChoicesForm
from submissions.uploads.jobs import StoredUpload, attachment_request
from submissions.version_diff import format_with_readings
from submissions.views.base import LaboratoryContext, laboratory_page
from submissions.views.tables import result_tables
from submissions.views.waiting import outcome_or_page


@laboratory_page(needs_entry_open=True)
def template(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    name = f"{context.access.study.slug}-laboratory-{slugify(context.laboratory.code)}.xlsx"
    return download(name, build_template(ParsedDraft.of(context.laboratory).sheet))


@laboratory_page(needs_entry_open=True)
def upload(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    form = UploadForm(posted(request), request.FILES if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            file = form.cleaned_data["file"]
            check_size(file.size)
            laboratory = context.laboratory
            attachment = files.receive_upload(
                actor=request.user, laboratory=laboratory, name=file.name, content=file.read()
            )
            return context.redirect("confirm_upload", attachment.pk)
    sheet = ParsedDraft.of(context.laboratory).sheet
    return context.render("upload", form=form, sheet=sheet, needs_codes=sheet.is_blind)


@laboratory_page(needs_entry_open=True)
def confirm_upload(
    request: AuthenticatedRequest, context: LaboratoryContext, number: int
) -> HttpResponseBase:
    readable = readable_attachments(context.access, context.laboratory)
    attachments = readable.select_related("file").defer("file__content")
    if (attachment := attachments.filter(pk=number).first()) is None:
        gone = context.render("upload_gone", again=context.url("upload"))
        gone.status_code = 404
        return gone
    if attachment.kind != Attachment.Kind.UNCONFIRMED:  # a double click, or the back button
        return context.redirect("grid")
    choices = ChoicesForm(request.GET)
    if seal := request.POST.get("seal"):
        count = files.take_upload(
            actor=request.user, attachment=attachment, choices=choices.chosen(), seal=seal
        )
        sentence = ngettext(
            "{count:,} result is now in your draft. Nothing is submitted yet.",
            "{count:,} results are now in your draft. Nothing is submitted yet.",
            count,
        )
        messages.success(request, sentence.format(count=count))
        return context.redirect("grid")
    if address := after_change_of_sheet(request):
        return redirect(address)
    draft = ParsedDraft.of(context.laboratory)
    about = {"name": attachment.file.name, "again": context.url("upload")}
    to_read = attachment_request(context.access, draft.sheet, attachment, choices.chosen())
    outcome = outcome_or_page(request, to_read, partial(context.render, "reading_upload", **about))
    if isinstance(outcome, HttpResponse):
        return outcome
    found, roles = StoredUpload.of(outcome, context.laboratory), column_roles(draft.sheet)
    if not choices.names_columns and (
        known := recall(context.laboratory, found.reading.parts[0], roles)
    ):
        return redirect(f"{request.path}?{urlencode(request.GET.dict() | known | {'recalled': 1})}")
    return context.render(
        "confirm_upload",
        recalled="recalled" in request.GET,
        is_template=found.is_template,
        **about,
        **mapping_context(choices, found.reading, roles),
        **_preview_context(found, draft),
    )


def _preview_context(found: StoredUpload, draft: ParsedDraft) -> dict[str, object]:
    """Return what confirming would put into the draft, and what that would replace."""
    if (placement := found.placement) is None:
        return {}
    after = ParsedDraft(
        placement.sheet, draft.changes | placement.changes, draft.meanings | placement.meanings
    )
    keys = {slot.key for slot in placement.slots}
    results = {key: result for key, result in after.outcome.results.items() if key in keys}
    replaced = {
        key: text
        for key, old in draft.outcome.results.items()
        if key in keys and old.qualifier != Qualifier.MISSING
        for text in [format_with_readings(old, draft.sheet)]
        if text != format_with_readings(results.get(key), draft.sheet)
    }
    return {
        "count": sum(result.qualifier != Qualifier.MISSING for result in results.values()),
        "planned": sum(not (slot.extra or slot.practice) for slot in placement.sheet.slots),
        "replaced": len(replaced),
        "faults": [fault for fault in after.outcome.faults if fault.field in placement.changes],
        "tables": result_tables(placement.sheet, results, replaced),
        "seal": files.upload_seal(placement),
    }


@laboratory_page()
def attachment(
    request: AuthenticatedRequest, context: LaboratoryContext, number: int
) -> HttpResponseBase:
    file = get_object_or_404(
        readable_attachments(context.access, context.laboratory), pk=number
    ).file
    return download(file.name, file.content)
