"""Loading a report's facts from their stored JSON and the analysis runs."""

import base64
import json
from collections.abc import Iterable, Mapping
from datetime import date
from functools import lru_cache, partial
from typing import Any

from django.utils.functional import cached_property

from reports.models import Chapter, Version
from ringtrial import documents
from ringtrial.documents.content import Document
from ringtrial.documents.facts import (
    AnsweredQuestion,
    Correction,
    DecisionFacts,
    Facts,
    FinalValue,
    MaterialCheck,
    MeasurandFacts,
    Observation,
)
from ringtrial.engine.blanks import BlankLevel
from ringtrial.engine.options import Exclusion
from ringtrial.engine.outcome import MeasurandAnalysis

Outputs = tuple[tuple[str, str | None], ...]  # of each chapter's run and all-data run


class LoadedFacts:
    """Facts with their documents cached, since each figure on a page is another request for them."""

    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self.feedback = lru_cache(maxsize=8)(partial(documents.build_feedback, facts))

    @cached_property
    def report(self) -> Document:
        return documents.build_report(self.facts)

    @cached_property
    def drafts(self) -> dict[str, str]:
        return documents.draft_prose(self.facts) | documents.draft_answers(self.facts)


def loaded(version: Version) -> LoadedFacts:
    return load(bytes(version.facts.content), version.chapters.select_related("run", "all_data"))


def facts_of(version: Version) -> Facts:
    return loaded(version).facts


def load(stored: bytes, chapters: Iterable[Chapter]) -> LoadedFacts:
    outputs = ((c.run.output, c.all_data.output if c.all_data else None) for c in chapters)
    return _load(stored, tuple(outputs))


@lru_cache(maxsize=2)
def _load(stored: bytes, outputs: Outputs) -> LoadedFacts:
    """The key is the whole content, so nothing kept here can go stale."""
    return LoadedFacts(_facts(json.loads(stored), outputs))


def _facts(stored: Mapping[str, Any], outputs: Outputs) -> Facts:
    measurands = [
        MeasurandFacts(
            MeasurandAnalysis.from_dict(json.loads(output)),
            MeasurandAnalysis.from_dict(json.loads(all_data)) if all_data else None,
            each["decimals"],
            each["estimator_reason"],
            {quantity: FinalValue(**value) for quantity, value in each["final"].items()},
            each["scope"] and tuple(each["scope"]),
        )
        for (output, all_data), each in zip(outputs, stored["measurands"], strict=True)
    ]
    converted = {
        "measurands": measurands,
        "logo": stored["logo"] and base64.b64decode(stored["logo"]),
        "date": date.fromisoformat(stored["date"]),
        "period": stored["period"] and tuple(map(date.fromisoformat, stored["period"])),
        "levels": dict(stored["levels"]),
        "limit_names": {tuple(key): name for *key, name in stored.get("limit_names", ())},
        "homogeneity": list(map(MaterialCheck.from_dict, stored.get("homogeneity", ()))),
        "questionnaire": [AnsweredQuestion(**each) for each in stored.get("questionnaire", ())],
        "blanks": list(map(BlankLevel.from_dict, stored.get("blanks", ()))),
        "observations": [Observation(**each) for each in stored["observations"]],
        "decisions": [DecisionFacts(**_targeted(each)) for each in stored["decisions"]],
        "corrections": [Correction(**_targeted(each)) for each in stored["corrections"]],
    }
    printed = {name: value for name, value in stored.items() if name != "thanked"}
    return Facts(**{**printed, **converted})


def _targeted(stored: Mapping[str, Any]) -> dict[str, Any]:
    return {**stored, "target": Exclusion(**stored["target"])}
