"""What a laboratory is told of a study before it accepts."""

from dataclasses import dataclass
from datetime import datetime

from studies.actions.samples import containers
from studies.models import Laboratory, Measurand, Role
from studies.places import planned_places
from studies.scope import Scope

MOST_NAMED = 20


@dataclass(frozen=True)
class StudyOutline:
    organisation: str
    coordinators: list[str]
    measurands: list[Measurand]
    more_measurands: int  # than are named
    samples: int
    results: int  # for each measurand in each sample
    deadline: datetime | None

    @classmethod
    def of(cls, laboratory: Laboratory) -> "StudyOutline":
        study = laboratory.study
        scope = Scope(study, only=laboratory)
        asked = [each for each in study.measurands.all() if scope.measures(laboratory, each)]
        coordinators = study.memberships.current().filter(role=Role.COORDINATOR)
        per_level = len(containers(study))
        return cls(
            organisation=study.organisation,
            coordinators=list(coordinators.values_list("user__name", flat=True)),
            measurands=asked[:MOST_NAMED],
            more_measurands=len(asked[MOST_NAMED:]),
            samples=per_level * study.levels.count(),
            results=len(planned_places(study)) // per_level,
            deadline=laboratory.deadline,
        )
