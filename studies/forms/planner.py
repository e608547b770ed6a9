"""The planner's form: the numbers to try, and the assumptions that are kept."""

from dataclasses import asdict
from typing import Any

from django import forms

from accounts.conflicts import SharedForm
from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.reading import parse_value
from ringtrial.reading.limits import LABELS
from studies.forms.fields import whole
from studies.models import Study
from studies.planning.planner import FEWEST_LABORATORIES, Assumptions, taking_part, varied_count


class NumberField(forms.Field):
    """A number with a decimal comma or point."""

    widget = forms.TextInput({"inputmode": "decimal"})

    def __init__(self, least: float, most: float, between: str, **options: Any) -> None:
        super().__init__(error_messages={"required": f"Give a number {between}."}, **options)
        self.least, self.most = least, most

    def prepare_value(self, value: Any) -> Any:
        return f"{value:.12g}" if isinstance(value, float) else value

    def to_python(self, value: str | None) -> float | None:
        if not (value or "").strip():
            return None
        try:
            # This field shows its own value with a point, so a point is never a digit group.
            read = parse_value(str(value), decimal=None if "," in str(value) else "point")
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        number = float(read.number or 0)
        if read.qualifier != Qualifier.MEASURED or not self.least <= number <= self.most:
            raise forms.ValidationError(self.error_messages["required"])
        return number


class PlannerForm(SharedForm):
    unshared = ("p", "n")

    p = whole("Laboratories", 2, LABELS["laboratories"])
    n = whole("Replicates", 2, 2)
    gamma = NumberField(
        1,
        1000,
        "from 1 to 1,000",
        label="Expected ratio γ",
        help_text="Reproducibility divided by repeatability, from experience of similar methods.",
    )
    phi = NumberField(
        0,
        1000,
        "from 0 to 1,000",
        label="Expected ratio Φ",
        help_text="The standard deviation between samples, divided by that of repeatability.",
    )
    reserve = NumberField(0, 1000, "from 0 to 1,000", label="Reserve of samples, in %")
    lowest = NumberField(1e-100, 1e100, "above zero", label="Lowest level", required=False)
    highest = NumberField(1e-100, 1e100, "above zero", label="Highest level", required=False)

    def __init__(self, data: Any, study: Study) -> None:
        """Take from the study whatever `data` does not give."""
        p, varied = taking_part(study), varied_count(study)
        shown: dict[str, Any] = asdict(Assumptions(**study.assumptions))
        shown["p"] = p if p >= 2 else FEWEST_LABORATORIES
        if varied:
            shown["n"] = min(max(2, getattr(study, varied[0])), varied[1].most)
        texts = {name: "" if value is None else f"{value:.12g}" for name, value in shown.items()}
        super().__init__(texts | (data.dict() if data else {}))
        if varied:
            self.fields["n"] = whole(varied[1].label, varied[1].least, varied[1].most)
        else:
            del self.fields["n"]
        if not study.design_description.design.separates_samples:
            del self.fields["phi"]

    def clean(self) -> None:
        lowest, highest = self.cleaned_data.get("lowest"), self.cleaned_data.get("highest")
        if lowest and highest and lowest >= highest:
            self.add_error("highest", "Give a number above the lowest level.")

    def assumptions(self) -> Assumptions:
        return Assumptions(**{k: v for k, v in self.cleaned_data.items() if k not in ("p", "n")})
