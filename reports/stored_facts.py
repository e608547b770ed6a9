"""A report's facts from their stored form: JSON, with the runs beside it."""

import base64
import json
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from reports.models import Chapter, Version
from ringtrial.documents.facts import (
    Correction,
    Decision,
    Facts,
    FinalValue,
    MeasurandFacts,
    Observation,
)
from ringtrial.engine.options import Exclusion


def facts_of(version: Version) -> Facts:
    stored = json.loads(bytes(version.facts.content))
    return load(stored, version.chapters.select_related("run", "all_data"))


def load(stored: Mapping[str, Any], chapters: Iterable[Chapter]) -> Facts:
    measurands = [
        MeasurandFacts(
            chapter.run.result,
            chapter.all_data.result if chapter.all_data else None,
            each["decimals"],
            each["estimator_reason"],
            {quantity: FinalValue(**value) for quantity, value in each["final"].items()},
            each["scope"] and tuple(each["scope"]),
        )
        for chapter, each in zip(chapters, stored["measurands"], strict=True)
    ]
    converted = {
        "measurands": measurands,
        "logo": stored["logo"] and base64.b64decode(stored["logo"]),
        "date": date.fromisoformat(stored["date"]),
        "period": stored["period"] and tuple(map(date.fromisoformat, stored["period"])),
        "levels": dict(stored["levels"]),
        "observations": [Observation(**each) for each in stored["observations"]],
        "decisions": [Decision(**_targeted(each)) for each in stored["decisions"]],
        "corrections": [Correction(**_targeted(each)) for each in stored["corrections"]],
    }
    return Facts(**{**stored, **converted})


def _targeted(stored: Mapping[str, Any]) -> dict[str, Any]:
    return {**stored, "target": Exclusion(**stored["target"])}
