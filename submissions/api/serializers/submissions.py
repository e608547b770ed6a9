"""Serializers of submitted versions, and the data that each role may read of one."""

from collections.abc import Collection
from typing import Any

from rest_framework import fields

from accounts.api.serializers import DecimalStringField, OutputSerializer, UTCDateTimeField
from ringtrial.engine.data.table import Qualifier
from studies.models import Laboratory, Role
from studies.models.people import code_order
from studies.permissions import Access
from submissions import models
from submissions.api.serializers.laboratories import NAMED, PlaceSerializer
from submissions.permissions import ASKERS, may_know_name
from submissions.rearranged import withheld_versions
from submissions.result_sheet import ResultSheet

QUALIFIERS = [qualifier.value for qualifier in Qualifier]
NOT_FOR_THE_PANEL = "Not shown to the panel."


class ResultSerializer(OutputSerializer):
    measurand = fields.CharField()
    code = fields.CharField(required=False, allow_null=True, help_text=f"The sample's. {NAMED}")
    level = fields.CharField(required=False, allow_null=True, help_text=NAMED)
    sample = fields.CharField(required=False, help_text=NAMED)
    replicate = fields.CharField(required=False, help_text=NAMED)
    place = PlaceSerializer(
        required=False, help_text="Not shown to a supervisor. Practice has none."
    )
    value = DecimalStringField(
        allow_null=True, help_text="The result, or the limit that it is below or above."
    )
    qualifier = fields.ChoiceField(QUALIFIERS)
    measured_on = fields.DateField(allow_null=True)
    note = fields.CharField(required=False, help_text=NOT_FOR_THE_PANEL)
    text = fields.CharField(required=False, help_text=f"As it was typed. {NAMED}")
    readings = fields.DictField(
        child=fields.CharField(), required=False, allow_null=True, help_text=f"As typed. {NAMED}"
    )


class OverriddenWarningSerializer(OutputSerializer):
    kind = fields.CharField()
    where = fields.CharField()
    text = fields.CharField()


class SubmissionSummarySerializer(OutputSerializer):
    number = fields.IntegerField(help_text="The latest is the one that counts.")
    submitted_at = UTCDateTimeField()
    source = fields.ChoiceField(models.Submission.Source.values)  # type: ignore[assignment]
    entered_by = fields.ChoiceField(Role.values, help_text="In which role it was entered.")
    reason = fields.CharField(required=False, help_text=f"For a correction. {NOT_FOR_THE_PANEL}")
    irregularities = fields.CharField(required=False, help_text=NOT_FOR_THE_PANEL)
    comments = fields.CharField(required=False, help_text=NOT_FOR_THE_PANEL)
    operators = fields.CharField(required=False, help_text=NAMED)
    operator_change = fields.CharField(required=False, help_text=NAMED)
    equipment = fields.CharField(required=False, help_text=NAMED)
    overridden_warnings = OverriddenWarningSerializer(
        many=True, required=False, help_text=f"Those that stood when it was submitted. {NAMED}"
    )


class SubmissionSerializer(SubmissionSummarySerializer):
    results = ResultSerializer(many=True)
    results_withheld = fields.BooleanField(
        required=False,
        help_text=(
            "Present, and true, if a supervisor gets no results because some were moved between "
            "coded samples. An earlier version has them as they were reported."
        ),
    )


def reading_summary_field() -> fields.ListField:
    return fields.ListField(
        child=fields.CharField(),
        required=False,
        help_text="How a file was understood: which column is what, and how many results that gave.",
    )


class ReceiptSerializer(SubmissionSerializer):
    warnings = fields.ListField(
        child=fields.CharField(), help_text="What the pages would have asked you to check."
    )
    reading = reading_summary_field()


def withheld_from(access: Access, laboratory: Laboratory) -> Collection[int]:
    """Return the numbers of the versions whose values this reader does not get."""
    return () if access.reads_results else withheld_versions(laboratory)


def summary_data(
    access: Access, version: models.Submission, withheld: Collection[int]
) -> dict[str, Any]:
    names = ["number", "submitted_at", "source"]
    if may_know_name(access, version.laboratory):
        names += ["irregularities", "comments", "operators", "operator_change", "equipment"]
        if version.number not in withheld:
            names.append("overridden_warnings")
        # Why a result was moved may well say what a code stands for.
        if version.source != version.Source.MOVE or access.holds(*ASKERS):
            names.append("reason")
    elif access.holds(*ASKERS):
        names += ["irregularities", "comments", "reason"]
    return {name: getattr(version, name) for name in names} | {
        "entered_by": version.entered_by.role
    }


def submission_data(access: Access, version: models.Submission) -> dict[str, Any]:
    """Return a version with its results. A laboratory gets the labels and order of its sheet."""
    withheld = withheld_from(access, version.laboratory)
    summary = summary_data(access, version, withheld)
    if version.number in withheld:
        return summary | {"results": [], "results_withheld": True}
    if may_know_name(access, version.laboratory):
        results = [
            _result(access, slot.stored, named=True)
            | {
                "code": slot.container.code or None,
                "level": slot.container.level_name or None,
                "sample": slot.part,
                "replicate": slot.label,
            }
            for slot in ResultSheet(version.laboratory, version, as_submitted=True).slots
            if slot.stored
        ]
    else:
        stored = sorted(version.results.select_related("measurand", "level"), key=_design_order)
        results = [_result(access, result, named=False) for result in stored]
    return summary | {"results": results}


def _design_order(result: models.Result) -> tuple[object, ...]:
    labels = map(code_order, (result.sample, result.replicate))
    return result.measurand.position, result.level.position, *labels


def _result(access: Access, result: models.Result, *, named: bool) -> dict[str, Any]:
    names = ["measurand", "value", "qualifier", "measured_on"]
    if named:
        names += ["note", "text", "readings"]
    elif access.holds(*ASKERS):
        names.append("note")
    data = {name: getattr(result, name) for name in names}
    if access.reads_results and result.level_id:
        data["place"] = {name: getattr(result, name) for name in ("level", "sample", "replicate")}
    return data
