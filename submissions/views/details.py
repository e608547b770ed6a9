"""What goes with the results: reasons for gaps, dates, remarks, answers and raw readings."""

from django.http import HttpResponseBase
from django.shortcuts import redirect

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import Refused
from ringtrial.engine.data.table import Qualifier
from studies.forms.answers import LaboratoryAnswersForm
from studies.models import QuestionnaireItem
from studies.validators import check_size
from submissions.actions import files
from submissions.drafts import FieldMessage
from submissions.forms import TO_THE_STATISTICIAN
from submissions.models import DETAILS
from submissions.result_sheet import WHY_EXTRA, WHY_MISSING
from submissions.views.base import LaboratoryContext, laboratory_page
from submissions.views.draft_page import posted_draft

_PRIVATE = "Only the coordinator sees this."
_HINTS = {
    "operators": f"The person, or team, who made the measurements. {_PRIVATE}",
    "operator_change": f"If the operator changed, say who measured which samples. {_PRIVATE}",
    "equipment": f"Make and model, where they may matter. {_PRIVATE}",
    "irregularities": f"Anything that disturbed the work or departed from the method. {TO_THE_STATISTICIAN}",
    "comments": f"Was anything in the method unclear or hard to follow? {TO_THE_STATISTICIAN}",
}


@laboratory_page(needs_entry_open=True)
def details(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    page = posted_draft(context)
    answers = LaboratoryAnswersForm(
        posted(request),
        context.laboratory,
        QuestionnaireItem.Stage.RESULTS,
        operators=page.draft.details["operators"],
    )
    if request.method == "POST":
        answered = answers.store(request.user)
        try:
            _change_files(context)
        except Refused as refusal:
            page.errors.append(FieldMessage("file", "Raw readings", str(refusal)))
        if answered and not page.errors and request.POST.keys() & {"attach", "remove"}:
            return redirect(f"{context.url('details')}#readings")
        if answered and not page.errors:
            return context.redirect("check")
    draft = page.draft
    gaps = []
    for name, missing, label in (
        (WHY_MISSING, True, "Why are results missing?"),
        (WHY_EXTRA, False, "Why did you measure more, and which results are the right ones?"),
    ):
        slots = [
            slot
            for slot in draft.outcome.to_explain
            if (draft.outcome.results[slot.key].qualifier == Qualifier.MISSING) == missing
        ]
        # The general reason serves only those that the last version does not account for.
        explained = [slot for slot in slots if not draft.is_new_gap(slot)]
        if slots:
            is_open = any(draft.fields[slot.note] for slot in slots) or len(explained) == len(slots)
            each = slots if is_open or len(slots) > 1 else []
            gaps.append(
                {
                    "missing": missing,
                    "slots": slots,
                    "general": len(explained) < len(slots)
                    and page.field(name, label, TO_THE_STATISTICIAN),
                    "notes": [page.field(slot.note, slot.title) for slot in each],
                    "open": is_open,
                }
            )
    return context.render(
        "details",
        answers=answers,
        gaps=gaps,
        dates=[page.field(name, title) for name, title in draft.sheet.occasions.items()],
        texts=[page.field(name, title, _HINTS[name]) for name, title in DETAILS.items()],
        **page.context(),
    )


def _change_files(context: LaboratoryContext) -> None:
    request, laboratory = context.request, context.laboratory
    for file in request.FILES.getlist("file"):
        check_size(file.size or 0)
        files.attach(
            actor=request.user, laboratory=laboratory, name=file.name or "", content=file.read()
        )
    number = request.POST.get("remove", "")
    if number.isdecimal() and (
        attachment := laboratory.attachments.filter(pk=int(number[:18])).first()
    ):
        files.remove_attachment(actor=request.user, attachment=attachment)
