"""The places that a study's design gives the results of one cell."""

from typing import NamedTuple

from ringtrial.engine.designs import DESIGNS
from studies.models import Study


class Place(NamedTuple):
    """The engine's labels for one result of a cell, as `Result` stores them. Unused ones are empty."""

    sample: str
    replicate: str


def planned_places(study: Study) -> list[Place]:
    design = DESIGNS[study.design]
    samples = _labels(design.sample_title, design.sample_labels, study.samples)
    replicates = _labels(design.replicate_title, design.replicate_labels, study.replicates)
    return [Place(sample, replicate) for sample in samples for replicate in replicates]


def containers(study: Study) -> list[Place]:
    """Return the places of a cell that each get a container. Empty labels stand for all of them."""
    places = planned_places(study)
    if study.design_description.coded_samples:
        return list(dict.fromkeys(Place(place.sample, "") for place in places))
    if study.coded_replicates:
        return places
    return [Place("", "")]


def _labels(title: str | None, fixed: tuple[str, ...], count: int) -> list[str]:
    if title is None:
        return [""]
    return list(fixed[:count]) or [str(number) for number in range(1, count + 1)]
