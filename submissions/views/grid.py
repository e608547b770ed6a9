"""The grid of results, and pasting into it."""

from collections import defaultdict
from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpResponseBase
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from accounts.decorators import AuthenticatedRequest
from studies.models import Measurand
from submissions.drafts import ParsedDraft
from submissions.entry_warnings import Expected, expectations
from submissions.grid_layout import Grid, GridColumn, grids
from submissions.pasting.block import LEAVE_OUT
from submissions.pasting.matching import match_block
from submissions.result_sheet import DECIMAL, MOST_EXTRA, Slot
from submissions.uploads.forms import MARKS
from submissions.views.base import LaboratoryContext, laboratory_page
from submissions.views.draft_page import NOT_FIELDS, DraftPage, posted_draft
from submissions.views.tables import table_context


@laboratory_page(needs_entry_open=True)
def grid(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    page = posted_draft(context)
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
        extra < MOST_EXTRA and wider + len(NOT_FIELDS) < settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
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
