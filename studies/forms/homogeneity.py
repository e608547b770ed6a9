"""Forms for entering and withdrawing a homogeneity check."""

from decimal import Decimal
from typing import Any

from django import forms

from accounts.conflicts import SharedForm
from ringtrial.engine.errors import InputError
from ringtrial.engine.homogeneity import USUAL_CONTAINERS
from ringtrial.reading import limits
from ringtrial.reading.homogeneity import read_containers
from ringtrial.reading.typography import quote
from ringtrial.reading.values.measured import measured_values
from studies.forms.fields import long_text
from studies.forms.table_field import MOST_FAULTS, InputColumn, Row, RowsField
from studies.models import HomogeneityCheck, Level, Measurand

_RESULTS = [InputColumn(f"result{n}", f"Result {n}", inputmode="decimal") for n in (1, 2, 3)]


class ReasonField(forms.CharField):
    """Shown as required, but left to the action: entering the same check twice needs no reason."""

    widget = forms.Textarea({"rows": 2})

    def validate(self, value: str) -> None:
        pass


class CheckForm(SharedForm):
    unshared = ("reason",)
    together = ("sigma_R", "containers")

    sigma_R = forms.CharField(
        label="Expected reproducibility standard deviation",
        help_text="At this level, from an earlier study, a similar method or Horwitz’s curve. "
        "Give it in the unit of the results, not as a coefficient of variation. If you know only "
        "the limit R, divide it by 2.8.",
        widget=forms.TextInput({"inputmode": "decimal", "autocomplete": "off"}),
        error_messages={"required": "Give the value that you expect of the method."},
    )
    containers = RowsField(
        [InputColumn("container", "Container", required=True, example="e.g. 17"), *_RESULTS],
        noun="container",
        spare=USUAL_CONTAINERS,
        label="Results",
        required=False,
        help_text="Two results on each container are usual. For more than three, give the "
        "container another row.",
    )
    file = forms.FileField(
        label="Or upload the results",
        required=False,
        help_text="CSV, xlsx, xls or ods, with the headings Container, Result 1, Result 2 and so "
        "on. A file takes the place of the table above.",
    )
    reason = ReasonField(label="Why this replaces the earlier check")

    def __init__(
        self,
        data: Any = None,
        files: Any = None,
        *,
        measurand: Measurand,
        level: Level,
        earlier: HomogeneityCheck | None,
    ) -> None:
        same_unit = earlier and earlier.unit == measurand.unit
        super().__init__(data, files, initial=_as_typed(earlier) if earlier and same_unit else {})
        self.measurand, self.level = measurand, level
        self.warnings: list[str] = []
        if measurand.unit:
            for name in ("sigma_R", "containers"):
                self.fields[name].label = f"{self.fields[name].label} ({measurand.unit})"
        if not earlier:
            del self.fields["reason"]

    def clean(self) -> dict[str, Any]:
        """Read the typed numbers together, since one may settle what another's comma means."""
        data, unit = self.cleaned_data, self.measurand.unit
        rows: list[Row] = [] if data.get("file") else data.get("containers", [])
        cells = [(row, column) for row in rows for column in _RESULTS if row[column.name]]
        texts = [data.get("sigma_R", ""), *(row[column.name] for row, column in cells)]
        sigma_R, *values = measured_values(texts, unit)
        if "sigma_R" in data and (isinstance(sigma_R, InputError) or sigma_R <= 0):
            why = sigma_R if isinstance(sigma_R, InputError) else "Give a number above zero."
            self.add_error("sigma_R", str(why))
        results: dict[str, list[Decimal]] = {}
        faults = []
        for (row, column), value in zip(cells, values, strict=True):
            if isinstance(value, InputError):
                faults.append(
                    f"Container {quote(row['container'])}, {column.title.lower()}: {value}"
                )
            else:
                results.setdefault(row["container"], []).append(value)
        if faults:
            self.add_error("containers", forms.ValidationError(faults[:MOST_FAULTS]))
        elif data.get("file"):
            data["file"].seek(0)  # A form that was merged is cleaned again.
            results = self._read(data["file"].read(limits.FILE_BYTES + 1))
        elif not results and not {"containers", "file"} & self.errors.keys():
            self.add_error("containers", "Enter the results, or choose a file.")
        return data | {"sigma_R": sigma_R, "results": results}

    def _read(self, content: bytes) -> dict[str, list[Decimal]]:
        measurand = self.measurand
        try:
            results, self.warnings = read_containers(
                content, measurand=measurand.name, level=self.level.name, unit=measurand.unit
            )
        except InputError as error:
            self.add_error("file", forms.ValidationError(list(error.problems[:MOST_FAULTS])))
            return {}
        return results


def _as_typed(check: HomogeneityCheck) -> dict[str, Any]:
    names = [column.name for column in _RESULTS]
    rows = [
        {"container": each.label, **dict(zip(names, each.results[start:], strict=False))}
        for each in check.outcome.containers
        for start in range(0, len(each.results), len(names))
    ]
    return {"sigma_R": check.outcome.sigma_R, "containers": rows}


class WithdrawCheckForm(forms.Form):
    reason = long_text("Reason", error_messages={"required": "Say why you withdraw this check."})
