"""Checking a draft as it was understood, and submitting it."""

from django.contrib import messages
from django.http import HttpResponseBase
from django.views.decorators.http import require_POST

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from ringtrial.engine.messages import Message
from studies.forms.answers import LACKING
from studies.models import QuestionnaireItem
from studies.questionnaire import OwnAnswers
from submissions.actions.drafts import discard_draft
from submissions.actions.submitting import needs_answers, submit_draft
from submissions.drafts import FieldMessage, ParsedDraft
from submissions.entry_warnings import NAMES, entry_warnings
from submissions.forms import SubmitForm, keeps_code_secret
from submissions.models import DETAILS
from submissions.version_diff import pending_differences
from submissions.views.base import LaboratoryContext, laboratory_page
from submissions.views.tables import notes_and_dates, result_tables


@laboratory_page(needs_entry_open=True)
def check(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    draft = ParsedDraft.of(context.laboratory)
    sheet, outcome = draft.sheet, draft.outcome
    if sheet.version and not draft.has_changes:  # also after a double click, or the back button
        return context.redirect("receipt", sheet.version.number)
    warnings, named = _warnings(draft)
    form = SubmitForm(
        posted(request), correction=sheet.version is not None, named_in_remarks=bool(named)
    )
    operators = draft.details["operators"]
    if form.is_valid() and keeps_code_secret(form, "reason", context.laboratory, operators):
        with refusals_on(form):
            submission = submit_draft(
                actor=request.user,
                laboratory=context.laboratory,
                seal=form.cleaned_data["seal"],
                reason=form.cleaned_data.get("reason", ""),
            )
            return context.redirect("receipt", submission.number)
        draft = ParsedDraft.of(context.laboratory)
        sheet, outcome = draft.sheet, draft.outcome
        if sheet.version and not draft.has_changes:
            return context.redirect("receipt", sheet.version.number)
        warnings, named = _warnings(draft)

    on_grid = {name for slot in sheet.slots for name in slot.inputs.values()}

    def linked(remarks: list[FieldMessage]) -> list[tuple[str, list[tuple[str, str]]]]:
        """Say each thing once, with a link to every field that it concerns."""
        by_text: dict[str, list[tuple[str, str]]] = {}
        for name, where, text in remarks:
            page = context.url("grid" if name in on_grid else "details")
            by_text.setdefault(text, []).append((where, f"{page}#{name}"))
        return list(by_text.items())

    answers = OwnAnswers(context.laboratory)
    with_results = {QuestionnaireItem.Stage.RESULTS.value: context.url("details")}
    unanswered = [
        (p.title, f"{with_results.get(p.item.stage, answers.address)}#id_answers-{p.name}")
        for p in answers.lacking
    ]
    problems, cautions = linked(outcome.problems), linked(warnings)
    if unanswered:
        must_answer = needs_answers(context.access.acting_for(context.laboratory), draft)
        (problems if must_answer else cautions).append((LACKING, unanswered))
    changes = pending_differences(draft) if sheet.version and not outcome.faults else []
    was = {change.slot.key: change.before for change in changes if change.slot}
    return context.render(
        "check",
        form=form,
        draft=draft,
        problems=problems,
        cautions=cautions,
        named=linked(named),
        own_answers=answers,
        differences=changes,
        tables=result_tables(sheet, outcome.results, was),
        details=[(title, draft.details[name]) for name, title in DETAILS.items()],
        attachments=draft.attachments,
        **notes_and_dates(sheet, outcome.results),
    )


def _warnings(draft: ParsedDraft) -> tuple[list[FieldMessage], list[FieldMessage]]:
    """Return those that hold nothing up, and those on names in remarks that are not yet submitted."""
    others, named = [], []
    for warning in entry_warnings(draft):
        if not (isinstance(warning.text, Message) and warning.text.kind == NAMES.kind):
            others.append(warning)
        elif warning.field in draft.changes:
            named.append(warning)
    return others, named


@laboratory_page()
@require_POST
def discard(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    discard_draft(actor=request.user, laboratory=context.laboratory)
    messages.success(request, "The changes are discarded.")
    return context.redirect("tasks")
