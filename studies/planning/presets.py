"""What a new study can start from: a design, a preset or an earlier study."""

from dataclasses import dataclass, field
from typing import Any

from studies.actions.plan import REVISABLE
from studies.methods import METHODS
from studies.models import Study
from studies.planning.design_choices import design_choices


@dataclass(frozen=True)
class Preset:
    title: str
    summary: str
    plan: dict[str, Any]  # fields of `Study`
    rows: dict[str, Any] = field(default_factory=dict)  # what else its form starts with


STEEL = Preset(
    "Chemical analysis of steel (ISO/TR 21074)",
    "Three staggered results at each level, with that report's rules for outliers and its aimed and "
    "maximum CV.",
    {"design": "staggered", "replicates": 3, "procedure": "tr21074"},
    {"measurands": [{"name": "Mass fraction", "unit": "%"}]},
)
PRESETS = {
    "tr21074": STEEL,
    **{
        name: Preset(
            method.title,
            "Laboratories enter their readings, and Ringtrial works out the results and each "
            "laboratory's test report.",
            {
                "method": method.standard,
                "built_in": name,
                "design": method.design,
                "samples": method.samples,
                "replicates": method.replicates,
            },
            {
                "measurands": [
                    {"name": measurand, "unit": method.unit, "decimals": method.decimals}
                    for measurand in method.measurands
                ]
            },
        )
        for name, method in METHODS.items()
    },
}


def start_named(name: str) -> Preset | None:
    """Return a preset, or else a design with its usual numbers."""
    if name in PRESETS or (design := design_choices().get(name)) is None:
        return PRESETS.get(name)
    return Preset(design.title, design.what, design.plan)


def copy_of(source: Study) -> Preset:
    return Preset(
        f"A copy of “{source.title}”",
        "The instructions, attached documents, questions, decimals, ranges, blanks and who "
        "measures what come along. Results, people and reference values do not.",
        {name: getattr(source, name) for name in (*REVISABLE, "built_in")},
        {
            "measurands": list(source.measurands.values("name", "unit", "decimals")),
            "levels": list(source.levels.values("name", "description")),
            "time_zone": source.time_zone,
        },
    )
