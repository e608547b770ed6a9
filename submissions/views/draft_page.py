"""Pages whose fields are saved as they are typed, and that work without scripts too."""

import json
from dataclasses import dataclass, field
from typing import Any

from django.http import HttpResponseBase, JsonResponse
from django.utils import timezone
from django.views.decorators.http import require_POST

from accounts.decorators import AuthenticatedRequest
from accounts.exceptions import Refused
from studies.forms.answers import PREFIX as ANSWERS
from studies.models import Measurand
from submissions.actions.drafts import save_draft
from submissions.drafts import FieldMessage, ParsedDraft
from submissions.entry_warnings import entry_warnings
from submissions.formatting import format_result
from submissions.models import DETAILS
from submissions.views.base import LaboratoryContext, laboratory_page

NOT_FIELDS = ("csrfmiddlewaretoken", "seen", "attach", "remove", "file", "stamp")


@dataclass
class DraftPage:
    """A draft, and what was posted to it but could not be saved."""

    draft: ParsedDraft
    unsaved: dict[str, str] = field(default_factory=dict)
    errors: list[FieldMessage] = field(default_factory=list)
    seen: dict[str, str] = field(default_factory=dict)

    def field(self, name: str, label: str, hint: str = "") -> dict[str, Any]:
        self.seen[name] = self.draft.fields[name]
        value = self.unsaved.get(name, self.seen[name])
        error = next((error.text for error in self.errors if error.field == name), "")
        return {"name": name, "label": label, "hint": hint, "value": value, "error": error}

    def context(self) -> dict[str, Any]:
        """Call it last, when every field has been asked for."""
        return {
            "draft": self.draft,
            "errors": self.errors,
            "seen": json.dumps(self.seen),
            "state": _state(self.draft),
        }


@laboratory_page()
@require_POST
def save(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    try:
        draft, conflicts = save_draft(
            actor=request.user,
            laboratory=context.laboratory,
            typed=_typed(request),
            seen=_seen(request),
        )
    except Refused as refusal:
        return JsonResponse({"refusal": str(refusal)}, status=409)
    typed = _typed(request)
    answered = {name: draft.fields[name] for name in typed if name in draft.fields}
    slots = {name: slot for slot in draft.sheet.slots for name in slot.inputs.values()}
    is_current = request.POST.get("stamp") == _stamp(draft, draft.revision - bool(draft.just_saved))
    if is_current and answered.keys() <= slots.keys():
        state = _state_of_measurands(draft, {slots[name].measurand for name in answered})
        state["fields"] = answered
    else:
        state = _state(draft) | {"fields": draft.fields}
    return JsonResponse(state | {"conflicts": conflicts, "savedAt": timezone.now()})


def _stamp(draft: ParsedDraft, revision: int) -> str:
    """Name a state of the draft. A page that has the latest needs to be told only what changes."""
    return f"{draft.sheet.version.number if draft.sheet.version else 0}.{revision}"


def _state(draft: ParsedDraft) -> dict[str, Any]:
    """Return what the script shows beside the fields."""
    remarks = {remark.field: ("warning", *remark[1:]) for remark in entry_warnings(draft)}
    remarks |= {fault.field: ("error", *fault[1:]) for fault in draft.outcome.faults}
    results = draft.outcome.results
    return {
        "whole": True,
        "stamp": _stamp(draft, draft.revision),
        "changed": draft.has_changes,
        "version": draft.sheet.version and draft.sheet.version.number,
        "remarks": remarks,
        "ambiguous": draft.outcome.ambiguous,
        "computed": {
            key: format_result(result) for key, result in results.items() if result.readings
        },
    }


def _state_of_measurands(draft: ParsedDraft, measurands: set[Measurand]) -> dict[str, Any]:
    """Return the part of `_state` on which these measurands' entries bear. None clears a remark."""
    part = draft.narrowed(measurands)
    state, slots = _state(part), part.sheet.slots
    names = (name for slot in slots for name in slot.inputs.values())
    computed = (slot.key for slot in slots if part.sheet.method)
    return state | {
        "whole": False,
        "changed": draft.has_changes,
        "remarks": {name: state["remarks"].get(name) for name in names},
        "computed": {key: state["computed"].get(key) for key in computed},
    }


def posted_draft(context: LaboratoryContext) -> DraftPage:
    """Save what was posted, if anything, and return the draft as it then is."""
    request = context.request
    if request.method != "POST":
        return DraftPage(ParsedDraft.of(context.laboratory))
    typed = _typed(request)
    try:
        draft, conflicts = save_draft(
            actor=request.user, laboratory=context.laboratory, typed=typed, seen=_seen(request)
        )
    except Refused as refusal:
        return DraftPage(
            ParsedDraft.of(context.laboratory),
            typed,
            [FieldMessage("", "", f"Not saved. {refusal}")],
        )
    titles = {
        name: slot.title
        for slot in draft.sheet.slots
        for name in (*slot.inputs.values(), slot.note)
    }
    titles |= draft.sheet.occasions | DETAILS
    errors = [
        FieldMessage(
            name,
            titles.get(name, ""),
            f"Another window saved “{text}” here. Save again to keep yours.",
        )
        for name, text in conflicts.items()
    ]
    return DraftPage(draft, {name: typed[name] for name in conflicts}, errors)


def _typed(request: AuthenticatedRequest) -> dict[str, str]:
    return {
        name: str(text)
        for name, text in request.POST.items()
        if name not in NOT_FIELDS and not name.startswith(f"{ANSWERS}-")
    }


def _seen(request: AuthenticatedRequest) -> dict[str, str]:
    try:
        seen = json.loads(request.POST.get("seen", ""))
    except (ValueError, RecursionError):
        return {}
    items = seen.items() if isinstance(seen, dict) else ()
    return {name: text for name, text in items if isinstance(text, str)}
