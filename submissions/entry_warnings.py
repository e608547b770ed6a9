"""Warnings on a laboratory's entries. They never block, and use no other laboratory's data."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from statistics import median
from typing import NamedTuple

from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.messages import Message, MessageTemplate
from studies.blinding import Names
from studies.planning.targets import Targets
from studies.validators import is_future
from submissions.drafts import FieldMessage, ParsedDraft
from submissions.models import DETAILS
from submissions.result_sheet import WHY_EXTRA, WHY_MISSING, ResultSheet, Slot
from submissions.samples import hides_levels

_FACTORS = (10, 1000, 100)
_ADVICE = "Check the decimal mark and the unit."

TOO_LARGE = MessageTemplate("entry.too_large", "This looks {factor:,} times too large. " + _ADVICE)
TOO_SMALL = MessageTemplate("entry.too_small", "This looks {factor:,} times too small. " + _ADVICE)
OUT_OF_RANGE = MessageTemplate(
    "entry.out_of_range",
    "This is outside the range that was expected. If it is what you measured, keep it.",
)
READINGS_OUT_OF_RANGE = MessageTemplate(
    "entry.readings_out_of_range",
    "These readings give a result outside the range that was expected. Check the decimal mark and "
    "the unit of each. If they are what you measured, keep them.",
)
LARGER = MessageTemplate(
    "entry.larger",
    "This is about {factor:,} times larger than your other result here. " + _ADVICE,
    "This is about {factor:,} times larger than your other results here. " + _ADVICE,
)
SMALLER = MessageTemplate(
    "entry.smaller",
    "This is about {factor:,} times smaller than your other result here. " + _ADVICE,
    "This is about {factor:,} times smaller than your other results here. " + _ADVICE,
)
FEW_DECIMALS = MessageTemplate(
    "entry.few_decimals",
    "Give {count} decimal if you can, even if the last is a zero.",
    "Give {count} decimals if you can, even if the last is a zero.",
)
REPLACED = MessageTemplate(
    "entry.replaced", "This was submitted for {old}. Type over it what you find on {new}."
)
EARLY_DATE = MessageTemplate("entry.early", "This date is before the samples arrived, on {day}.")
FUTURE_DATE = MessageTemplate("entry.future", "This date is in the future.")
SUPERVISOR_MEASURED = MessageTemplate(
    "entry.supervisor_measured",
    "The supervisor should not take part in the measurements (ISO 5725-2 7.4.2 c). If that could "
    "not be avoided, say so under irregularities.",
)
NAMES = MessageTemplate(
    "entry.names",
    "Take out “{names}”. It could tell the statistician which laboratory has your code.",
)


class Expected(NamedTuple):
    decimals: int | None
    low: Decimal | None
    high: Decimal | None

    def admits(self, value: Decimal) -> bool:
        return (self.low is None or self.low <= value) and (self.high is None or value <= self.high)


def expectations(sheet: ResultSheet) -> dict[str, Expected]:
    """Return what the plan expects in each slot but those for practice."""
    targets = Targets(sheet.study)
    found: dict[str, Expected] = {}
    for table in (table for table in sheet.tables if not table.practice):
        of_table = {}
        for slot in (slot for row in table.rows for slot in row.slots):
            assert slot.container.level
            decimals = targets.decimals_for(table.measurand, slot.container.level)
            limits = targets.range_for(table.measurand, slot.container.level)
            if sheet.method:
                of_table[slot.key] = Expected(
                    None, *(sheet.method.usual if limits == (None, None) else limits)
                )
            else:
                of_table[slot.key] = Expected(decimals, *limits)
        if hides_levels(sheet.study):  # Rules that differed by level would sort the samples.
            of_table = dict.fromkeys(of_table, _widest(list(of_table.values())))
        found |= of_table
    return found


def _widest(levels: list[Expected]) -> Expected:
    lows = [level.low for level in levels if level.low is not None]
    highs = [level.high for level in levels if level.high is not None]
    return Expected(
        max((level.decimals for level in levels if level.decimals is not None), default=None),
        min(lows) if len(lows) == len(levels) else None,
        max(highs) if len(highs) == len(levels) else None,
    )


def entry_warnings(draft: ParsedDraft) -> list[FieldMessage]:
    checks = (_check_values, _check_replacements, _check_dates, _check_operators, _check_names)
    return [remark for check in checks for remark in check(draft)]


def overridden_warnings(draft: ParsedDraft) -> list[dict[str, str]]:
    """Return the warnings as a version keeps them: without those that quote a name."""
    return [
        {"kind": text.kind, "where": where, "text": str(text)}
        for _, where, text in entry_warnings(draft)
        if isinstance(text, Message) and text.kind != NAMES.kind
    ]


def name_warning(found: list[str]) -> Message:
    return NAMES(names="”, “".join(found))


def _check_names(draft: ParsedDraft) -> list[FieldMessage]:
    """The statistician reads remarks as they are written, before the coordinator clears them."""
    texts = {name: (DETAILS[name], draft.details[name]) for name in ("irregularities", "comments")}
    for slot in draft.outcome.to_explain:
        result = draft.outcome.results[slot.key]
        missing = result.qualifier == Qualifier.MISSING
        general = WHY_MISSING if missing else WHY_EXTRA
        if result.note and result.note == draft.fields[general]:
            title = "Why results are missing" if missing else "Why results are extra"
            texts[general] = (title, result.note)
        else:
            texts[slot.note] = (slot.title, result.note)
    if not any(text for _, text in texts.values()):
        return []
    names = Names(draft.study, draft.laboratory, draft.details["operators"])
    return [
        FieldMessage(name, title, name_warning(found))
        for name, (title, text) in texts.items()
        if (found := names.found_in(text))
    ]


def _check_replacements(draft: ParsedDraft) -> list[FieldMessage]:
    return [
        FieldMessage(slot.first_input, slot.title, REPLACED(old=old, new=slot.container.code))
        for slot in draft.sheet.slots
        if (old := draft.sheet.superseded.get(slot.container)) and not draft.retyped(slot)
    ]


def _check_values(draft: ParsedDraft) -> list[FieldMessage]:
    expected = expectations(draft.sheet)
    groups: dict[object, dict[Slot, Decimal]] = defaultdict(dict)
    for slot in draft.sheet.slots:
        result = draft.outcome.results.get(slot.key)
        if result and result.qualifier == Qualifier.MEASURED and not slot.practice:
            assert result.value is not None
            known_alike = slot.container.level_name or slot.container.code
            groups[slot.measurand.pk, known_alike][slot] = result.value
    found = []
    for group in groups.values():
        for slot, value in group.items():
            if draft.sheet.method is None:
                others = [v for s, v in group.items() if s is not slot]
                wanted = expected[slot.key]
                if slot.stored and not draft.retyped(slot):  # It is too late for more digits.
                    wanted = wanted._replace(decimals=None)
                if text := _check_value(value, wanted, others):
                    found.append(FieldMessage(slot.first_input, slot.title, text))
            elif not expected[slot.key].admits(value):  # Any of the readings may be the cause.
                *_, last = slot.inputs.values()
                found.append(FieldMessage(last, slot.title, READINGS_OUT_OF_RANGE()))
    return found


def _check_value(value: Decimal, expected: Expected, others: list[Decimal]) -> Message | None:
    bounded = expected.low is not None and expected.high is not None
    if not expected.admits(value):
        for factor in _FACTORS if bounded else ():
            for warning, mended in ((TOO_LARGE, value / factor), (TOO_SMALL, value * factor)):
                if expected.admits(mended):
                    return warning(factor=factor)
        return OUT_OF_RANGE()
    if value and others and (usual := median(others)) and not bounded:
        for factor in _FACTORS:
            for warning, ratio in ((LARGER, value / usual), (SMALLER, usual / value)):
                if 0.7 < ratio / factor < 1.4:
                    return warning(factor=factor, count=len(others))
    if (wanted := expected.decimals) and -int(value.as_tuple().exponent) < wanted:
        return FEW_DECIMALS(count=wanted)
    return None


def _check_dates(draft: ParsedDraft) -> list[FieldMessage]:
    received = draft.laboratory.received_on
    found = []
    for name, title in draft.sheet.occasions.items():
        try:
            day = date.fromisoformat(draft.fields[name])
        except ValueError:
            continue
        if received and day < received:
            text = EARLY_DATE(day=f"{received.day} {received:%b %Y}")
            found.append(FieldMessage(name, title, text))
        elif is_future(day):
            found.append(FieldMessage(name, title, FUTURE_DATE()))
    return found


def _check_operators(draft: ParsedDraft) -> list[FieldMessage]:
    named = " ".join(draft.fields[name] for name in ("operators", "operator_change"))
    words = set(_words(named))
    for member in draft.laboratory.memberships.current().select_related("user"):
        if (name := set(_words(member.user.name))) and name <= words:
            return [FieldMessage("operators", "Operator", SUPERVISOR_MEASURED())]
    return []


def _words(text: str) -> list[str]:
    """Return the words of a name, without titles and initials."""
    words = "".join(c if c.isalnum() else " " for c in text.casefold()).split()
    return [
        word
        for word in words
        if word not in ("dr", "prof") and not (len(word) < 2 and word.isascii())
    ]
