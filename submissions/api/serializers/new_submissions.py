"""Serializers of results sent as JSON or as a file, and their conversion for the actions."""

from collections import Counter
from typing import Any

from rest_framework import fields
from rest_framework.exceptions import ValidationError

from accounts.api.serializers import DecimalStringField, InputSerializer, StrictCharField
from ringtrial.engine.data.table import NOT_DETECTED, SIGNS, Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.reading import ReadOptions
from ringtrial.reading.choices import COLUMN_ROLES, LABEL_ROLES, parse_columns
from ringtrial.reading.values.parsing import MARKS
from submissions.actions.drafts import LONGEST_TEXT
from submissions.api.serializers.submissions import QUALIFIERS
from submissions.models import DETAILS
from submissions.placement import TypedResult, UnusableEntries, place_entries
from submissions.result_sheet import WHY_EXTRA, WHY_MISSING, ResultSheet


def _label(hint: str) -> StrictCharField:
    return StrictCharField(
        required=False, allow_null=True, allow_blank=True, max_length=200, help_text=hint
    )


def _remark(hint: str) -> StrictCharField:
    return StrictCharField(
        required=False, allow_blank=True, max_length=LONGEST_TEXT, help_text=hint
    )


class NewResultSerializer(InputSerializer):
    measurand = _label("Needed if the study has several.")
    code = _label("The code on the sample's label.")
    level = _label("In place of the code, where a level has one sample or none.")
    sample = _label("As in the sample's `labels`.")
    replicate = _label("As in the sample's `labels`. An extra result takes the next number.")
    value = DecimalStringField(required=False, allow_null=True)
    qualifier = fields.ChoiceField(QUALIFIERS, default="measured")
    readings = fields.DictField(
        child=DecimalStringField(),
        required=False,
        help_text="In place of `value`, for a built-in method.",
    )
    measured_on = fields.DateField(required=False, allow_null=True)
    note = _remark("Why it is missing or extra.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        qualifier, value, readings = attrs["qualifier"], attrs.get("value"), attrs.get("readings")
        if readings and (value or qualifier != Qualifier.MEASURED or "" in readings):
            raise ValidationError({"readings": "Give them by name, with no value or qualifier."})
        if qualifier == Qualifier.MISSING and value:
            raise ValidationError({"value": "A missing result has no value."})
        if qualifier == Qualifier.UNDETECTED and value:
            raise ValidationError({"value": "To give a limit, use the qualifier “below”."})
        if qualifier == Qualifier.MEASURED and not (value or readings):
            raise ValidationError({"value": "Give the value, or the qualifier “missing”."})
        return attrs


class RemarksSerializer(InputSerializer):
    reason = _remark("Why the results are corrected. Needed from the second submission on.")
    why_missing = _remark("For each missing result that has no note of its own.")
    why_extra = _remark("For each extra result that has no note of its own.")
    irregularities = _remark("The statistician reads this, so leave out names.")
    comments = _remark("On the method. The statistician reads this too.")
    operators = _remark("Who measured.")
    operator_change = _remark("If the operator changed: who measured what.")
    equipment = _remark("What they measured with.")


class NewSubmissionSerializer(RemarksSerializer):
    results = NewResultSerializer(many=True, max_length=100_000)  # type: ignore[call-arg]


class TableSerializer(InputSerializer):
    file = fields.FileField(help_text="CSV, xlsx, xls or ods.")
    sheet = StrictCharField(
        required=False, max_length=200, help_text="Its name, if there are several."
    )
    decimal = fields.ChoiceField(list(MARKS), required=False, help_text="The decimal mark.")
    column = fields.ListField(
        child=StrictCharField(max_length=2000),
        required=False,
        max_length=1000,
        help_text=f"HEADING=ROLE or LETTER=ROLE, once for each column. Roles: {', '.join(COLUMN_ROLES)}.",
    )
    columns_are = fields.ChoiceField(
        LABEL_ROLES, required=False, help_text="What the headings of the results name."
    )
    sheets_are = fields.ChoiceField(
        LABEL_ROLES, required=False, help_text="Read every sheet, and take its name for this."
    )
    sheets = fields.ListField(
        child=StrictCharField(max_length=200),
        required=False,
        max_length=1000,
        help_text="With `sheets_are`, the names of those to read.",
    )
    header_row = fields.IntegerField(
        required=False, min_value=0, max_value=100_000, help_text="From 1; 0 if there is none."
    )
    encoding = StrictCharField(
        required=False, max_length=40, help_text="Of a text file, such as windows-1250."
    )

    def validate_column(self, assignments: list[str]) -> list[str]:
        try:
            ReadOptions(columns=parse_columns(assignments))
        except InputError as error:
            raise ValidationError(list(error.problems)) from None
        return assignments


class NewUploadSerializer(TableSerializer, RemarksSerializer):
    pass


def read_options(data: dict[str, Any]) -> ReadOptions:
    names = ("sheet", "decimal", "columns_are", "sheets_are", "sheets", "header_row", "encoding")
    chosen = {name: data[name] for name in names if name in data}
    return ReadOptions(**chosen, columns=parse_columns(data.get("column", ())))


def detail_fields(data: dict[str, Any]) -> dict[str, str]:
    names = {name: name for name in DETAILS} | {"why_missing": WHY_MISSING, "why_extra": WHY_EXTRA}
    return {field: data[name] for name, field in names.items() if name in data}


def typed_result(result: dict[str, Any]) -> TypedResult:
    sign = SIGNS.get(result["qualifier"], "")
    text = sign + (result.get("value") or ("LOQ" if sign else ""))
    labels = ("measurand", "code", "level", "sample", "replicate", "note")
    return TypedResult(
        text=NOT_DETECTED if result["qualifier"] == Qualifier.UNDETECTED else text,
        readings=result.get("readings", {}),
        measured_on=result.get("measured_on"),
        **{name: result.get(name) or "" for name in labels},
    )


def require_exact_labels(sheet: ResultSheet, entries: list[TypedResult]) -> None:
    """Refuse labels that placement would adjust, since nobody checks a preview in the API."""
    placement = place_entries(sheet, entries, knows_key=False)
    taken = Counter(
        (slot.part, slot.label, placement.changes[slot.first_input]) for slot in placement.slots
    )
    first, problems = next(iter(sheet.method.readings)) if sheet.method else "", []
    unasked = set(map(id, placement.unasked))
    for number, each in enumerate(entries, 1):
        if id(each) in unasked:
            continue
        meant = each.sample, each.replicate, each.readings.get(first, each.text)
        taken[meant] -= 1
        if taken[meant] < 0:
            problems.append(
                f"Entry {number}: give `sample` and `replicate` as the sample's `labels` have them."
            )
    if problems:
        raise UnusableEntries(*problems)
