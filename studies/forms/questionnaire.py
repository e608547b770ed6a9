"""The form in which the coordinator writes the questions to the laboratories."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.db.models import Count

from accounts.conflicts import EditConflict, SharedForm
from accounts.exceptions import Refused
from studies.actions.questionnaire import Kind, NewQuestionnaireItem, Stage
from studies.forms.fields import long_text
from studies.forms.table_field import InputColumn, Row, RowsField, RowsInput
from studies.models import QuestionnaireItem, Study

_IN_MEASURAND_UNIT = "measurand_unit"
# The columns that are chosen from a list, whose first option is the usual one.
_OPTIONS: dict[str, dict[str, str]] = {
    "kind": {
        Kind.TEXT: "Text",
        Kind.NUMBER: "Number",
        _IN_MEASURAND_UNIT: "Number in the measurand's unit",
        Kind.CHOICE: "Choice from a list",
    },
    "per": {"once": "Once", "each": "For each measurand"},
    "stage": {value: str(label) for value, label in Stage.choices},
    "need": {"optional": "Optional", "required": "Required"},
    "report": {"hidden": "Not shown", "shown": "Shown by code"},
}
_FIXED_BY_ANSWERS = ("text", "kind", "unit", "per")
_EACH = {"per": "each", "need": "required"}
# One click fills a row with one of these.
COMMON_QUESTIONS = [
    {"text": "Limit of quantification", "kind": _IN_MEASURAND_UNIT, **_EACH},
    {"text": "Limit of detection", "kind": _IN_MEASURAND_UNIT, **_EACH},
    {"text": "Recovery", "kind": Kind.NUMBER, "unit": "%", **_EACH},
    {"text": "Make of the column"},
    {"text": "Make and model of the instrument"},
    {"text": "Are you accredited for this method?", "kind": Kind.CHOICE, "choices": "Yes; No"},
]


def _listed(name: str, title: str) -> InputColumn:
    def read(text: str) -> str:
        if text not in _OPTIONS[name]:
            raise Refused("choose from the list.")
        return text

    return InputColumn(name, title, read=read)


_COLUMNS = [
    InputColumn("text", "Question", required=True),
    _listed("kind", "Answer"),
    InputColumn("unit", "Unit", example="e.g. %"),
    InputColumn("choices", "Choices", example="e.g. HPLC; LC-MS; Other"),
    _listed("per", "Asked"),
    _listed("stage", "When"),
    _listed("need", "Answering is"),
    _listed("report", "In the report"),
]


def _is_empty(row: Mapping[str, Any]) -> bool:
    return not any(row.get(name, "").strip() for name in ("text", "unit", "choices"))


class QuestionRowsInput(RowsInput):
    template_name = "studies/questionnaire/rows.html"

    def __init__(self) -> None:
        super().__init__(_COLUMNS, "question", 1, {})
        # By id: a question as it is stored, and how many laboratories have answered it.
        self.stored: Mapping[str, tuple[Row, int]] = {}

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        rows: list[Row] = [*(row for row in value or [] if not _is_empty(row)), {}]
        return {
            "name": name,
            "id": attrs["id"],
            "rows": list(map(self._drawn, rows)),
            "common": [{"text": row["text"], "json": json.dumps(row)} for row in COMMON_QUESTIONS],
        }

    def _drawn(self, row: Row) -> dict[str, Any]:
        stored, answered = self.stored.get(str(row.get("id")), ({}, 0))
        # A change that was refused, as an answer came meanwhile, stays open to be undone.
        fixed = [name for name in _FIXED_BY_ANSWERS if answered and row[name] == stored[name]]
        cells = [
            {
                "column": column,
                "value": row.get(column.name, ""),
                "options": list(_OPTIONS.get(column.name, {}).items()),
                "fixed": column.name in fixed,
            }
            for column in _COLUMNS
        ]
        return {"id": row.get("id", ""), "answered": answered, "cells": cells}


class QuestionRowsField(RowsField):
    """A row in which nothing is written is empty, whatever its lists show."""

    def __init__(self, **options: Any) -> None:
        super().__init__(_COLUMNS, noun="question", **options)
        self.widget = QuestionRowsInput()

    def to_python(self, value: Any) -> list[Row]:
        return super().to_python([row for row in value or [] if not _is_empty(row)])

    def texts(self, value: Any) -> list[Row]:
        return super().texts([row for row in value or [] if not _is_empty(row)])

    def merge(self, opened: Any, typed: Any, saved: Any) -> tuple[Any, list[EditConflict]] | None:
        if (merged := super().merge(opened, typed, saved)) is None:
            return None
        words = {value: label for each in _OPTIONS.values() for value, label in each.items()}
        return merged[0], [
            replace(c, saved=words.get(c.saved, c.saved), yours=words.get(c.yours, c.yours))
            for c in merged[1]
        ]


class QuestionnaireForm(SharedForm):
    items = QuestionRowsField(label="Your own questions", required=False)
    questions = long_text(
        "Yes-or-no questions, when accepting",
        5,
        required=False,
        help_text="One on each line. A supervisor answers yes or no to each when accepting, and is "
        "also asked whether the report may thank the laboratory by name.",
    )

    def __init__(self, data: Any, study: Study) -> None:
        counted = study.questionnaire.annotate(given=Count("answers__laboratory", distinct=True))
        items = list(counted.order_by("position"))
        initial = {
            "items": list(map(_as_row, items)),
            "questions": "\n".join(study.enlistment_questions),
        }
        super().__init__(data, initial=initial)
        self.fields["items"].widget.stored = {str(i.pk): (_as_row(i), i.given) for i in items}

    def wanted(self) -> list[NewQuestionnaireItem]:
        return [
            NewQuestionnaireItem(
                text=row["text"],
                kind=Kind.NUMBER if row["kind"] == _IN_MEASURAND_UNIT else row["kind"],
                unit=row["unit"],
                in_measurand_unit=row["kind"] == _IN_MEASURAND_UNIT,
                choices=row["choices"].split(";"),
                per_measurand=row["per"] == "each",
                stage=row["stage"],
                required=row["need"] == "required",
                in_report=row["report"] == "shown",
                id=row["id"],
            )
            for row in self.cleaned_data["items"]
        ]


def _as_row(item: QuestionnaireItem) -> Row:
    return {
        "id": item.pk,
        "text": item.text,
        "kind": _IN_MEASURAND_UNIT if item.in_measurand_unit else item.kind,
        "unit": item.unit,
        "choices": "; ".join(item.choices),
        "per": "each" if item.per_measurand else "once",
        "stage": item.stage,
        "need": "required" if item.required else "optional",
        "report": "shown" if item.in_report else "hidden",
    }
