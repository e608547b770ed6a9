"""The grid of results and the page of details. Both save themselves, and work without scripts."""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpResponseBase, JsonResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from accounts.decorators import AuthenticatedRequest
from accounts.exceptions import Refused
from ringtrial.engine.data.table import Qualifier
from studies.models import Measurand
from studies.validators import check_size
from submissions.actions import files
from submissions.actions.drafts import save_draft
from submissions.drafts import FieldMessage, ParsedDraft
from submissions.entry_warnings import Expected, entry_warnings, expectations
from submissions.formatting import format_result
from submissions.forms import TO_THE_STATISTICIAN
from submissions.grid_layout import Grid, GridColumn, grids
from submissions.models import DETAILS
from submissions.pasting.block import LEAVE_OUT
from submissions.pasting.matching import match_block
from submissions.result_sheet import DECIMAL, MOST_EXTRA, WHY_EXTRA, WHY_MISSING, Slot
from submissions.uploads.forms import MARKS
from submissions.views.base import LaboratoryContext, laboratory_page
from submissions.views.tables import table_context

_NOT_FIELDS = ("csrfmiddlewaretoken", "seen", "attach", "remove", "file", "stamp")
_PRIVATE = "Only the coordinator sees this."
_HINTS = {
    "operators": f"The person, or team, who made the measurements. {_PRIVATE}",
    "operator_change": f"If the operator changed, say who measured which samples. {_PRIVATE}",
    "equipment": f"Make and model, where they may matter. {_PRIVATE}",
    "irregularities": f"Anything that disturbed the work or departed from the method. {TO_THE_STATISTICIAN}",
    "comments": f"Was anything in the method unclear or hard to follow? {TO_THE_STATISTICIAN}",
}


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


@laboratory_page(needs_entry_open=True)
def grid(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    page = _saved(context)
    draft, sheet = page.draft, page.draft.sheet
    if request.method == "POST" and not page.errors:
        if "extra" in request.POST:
            return context.redirect("grid")
        page.errors = [
            fault for fault in draft.outcome.faults if fault.field not in sheet.occasions
        ]
        if not page.errors:
            return context.redirect(
                "check" if sheet.version and not draft.outcome.problems else "details"
            )
    expected = expectations(sheet)
    tables = [_entry_table(page, each, expected) for each in grids(sheet)]
    extra = max((sum(s.extra for s in t.rows[0].slots) for t in sheet.tables), default=0)
    wider = len(sheet.slots) + sum(len(table.rows) for table in sheet.tables)
    has_room = (
        extra < MOST_EXTRA and wider + len(_NOT_FIELDS) < settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
    )
    return context.render(
        "grid",
        tables=tables,
        decimal=page.field(DECIMAL, "Decimal mark"),
        marks=MARKS,
        next_extra=extra + 1 if sheet.takes_extra and has_room else None,
        **page.context(),
    )


def _entry_table(page: DraftPage, grid: Grid, expected: dict[str, Expected]) -> dict[str, Any]:
    sheet = page.draft.sheet
    wanted: dict[Measurand, set[int | None]] = defaultdict(set)
    for slot in () if grid.practice else sheet.slots:
        if not slot.practice:
            wanted[slot.measurand].add(expected[slot.key].decimals)

    def cell(column: GridColumn, slot: Slot) -> dict[str, Any]:
        if column.computed:
            return {"computed": slot.key}
        label = f"{slot.title}, {column.heading.lower()}" if column.reading else slot.title
        decimals = "" if slot.practice else _decimals_hint(expected[slot.key].decimals)
        hint = decimals if len(wanted[slot.measurand]) > 1 else ""  # Else the heading says it.
        return page.field(slot.inputs[column.reading], label, hint) | {"decimals": decimals}

    table = table_context(sheet, grid, cell)
    for each in table["measurands"]:
        if len(alike := wanted[each["measurand"]]) == 1:
            each["decimals"] = _decimals_hint(*alike)
    return table


@cache
def _decimals_hint(count: int | None) -> str:
    if not count:
        return "" if count is None else "no decimals"
    return ngettext("{count} decimal", "{count} decimals", count).format(count=count)


@laboratory_page(needs_entry_open=True)
def details(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    page = _saved(context)
    if request.method == "POST":
        try:
            _change_files(context)
        except Refused as refusal:
            page.errors.append(FieldMessage("file", "Raw readings", str(refusal)))
        if not page.errors and request.POST.keys() & {"attach", "remove"}:
            return redirect(f"{context.url('details')}#readings")
        if not page.errors:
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
        gaps=gaps,
        dates=[page.field(name, title) for name, title in draft.sheet.occasions.items()],
        texts=[page.field(name, title, _HINTS[name]) for name, title in DETAILS.items()],
        **page.context(),
    )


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


@laboratory_page()
@require_POST
def paste(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    """Say where a pasted block belongs. The page then enters and saves it, like what is typed."""
    draft, data = ParsedDraft.of(context.laboratory), request.POST
    answers = dict(zip(data.getlist("heading"), data.getlist("answer"), strict=False))
    matched = match_block(draft, data.get("block", ""), data.get("at", ""), answers)
    return context.render(
        "paste",
        paste=matched,
        outcome={"bare": matched.is_bare, "changes": matched.changes},
        measurands=draft.sheet.measurands,
        leave_out=LEAVE_OUT,
    )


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


def _saved(context: LaboratoryContext) -> DraftPage:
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
    return {name: str(text) for name, text in request.POST.items() if name not in _NOT_FIELDS}


def _seen(request: AuthenticatedRequest) -> dict[str, str]:
    try:
        seen = json.loads(request.POST.get("seen", ""))
    except (ValueError, RecursionError):
        return {}
    items = seen.items() if isinstance(seen, dict) else ()
    return {name: text for name, text in items if isinstance(text, str)}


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
