"""What a laboratory is told of a study before it accepts."""

from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone

from studies.models import Laboratory, Measurand, Role
from studies.places import containers, planned_places
from studies.practice import round_of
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
    has_practice: bool
    practice_deadline: datetime | None  # unless it has passed

    @classmethod
    def of(cls, laboratory: Laboratory) -> "StudyOutline":
        study = laboratory.study
        scope = Scope(study, only=laboratory)
        asked = scope.measurands_of(laboratory)
        coordinators = study.memberships.current().filter(role=Role.COORDINATOR)
        per_level = len(containers(study))
        practice = round_of(study)
        due = practice.deadline if practice else None
        return cls(
            organisation=study.organisation,
            coordinators=list(coordinators.values_list("user__name", flat=True)),
            measurands=asked[:MOST_NAMED],
            more_measurands=len(asked[MOST_NAMED:]),
            samples=per_level * sum(scope.needs(laboratory, level) for level in scope.levels),
            results=len(planned_places(study)) // per_level,
            deadline=laboratory.deadline,
            has_practice=practice is not None,
            practice_deadline=due if due and due > timezone.now() else None,
        )
