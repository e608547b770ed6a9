"""The practice round's part of a study's tabs and task list."""

from django.urls import reverse
from django.utils.translation import ngettext

from ringtrial.reading.typography import listing
from studies.models import Laboratory, State, Study
from studies.models.people import code_order
from studies.navigation import Standing, Tab, TabGroup, Task
from studies.permissions import Access
from studies.practice import round_of
from submissions.practice.standing import (
    PracticeStanding,
    PracticeState,
    everyones_standing,
    practice_standings,
)


def tabs(access: Access) -> list[Tab]:
    if access.is_coordinator and (access.study.state == State.DRAFT or round_of(access.study)):
        return [
            Tab(TabGroup.LABORATORIES, "Practice", _url("practice_round", access.study), rank=1)
        ]
    return []


def tasks(access: Access) -> list[Task]:
    if not access.study.plan_is_open:
        return []
    found = _coordinating(access.study) if access.is_coordinator else []
    for each in (each for each in _own(access) if each.owes_results):
        again = each.state == PracticeState.TRY_AGAIN
        label = "Measure the practice samples again" if again else "Enter your practice results"
        whose = f"For {each.laboratory.name}." if len(access.supervised) > 1 else ""
        found.append(Task(label, each.url, whose))
    return found


def _coordinating(study: Study) -> list[Task]:
    if (practice := round_of(study)) is None:
        return []
    found, standings = [], [each for each in everyones_standing(study) if each.is_open]

    def add(label: str, page: str, chosen: list[PracticeStanding]) -> None:
        if names := [each.laboratory.name for each in chosen]:
            found.append(Task(label, _url(page, study), f"{listing(names, most=3)}."))

    if practice.deadline is None and study.state != State.ANALYSIS:
        detail = "Give its deadline and its targets, or remove it."
        found.append(Task("Set up the practice round", _url("practice_plan", study), detail))
    unsent = [each for each in standings if each.state == PracticeState.AWAITS_SAMPLE]
    accepted = [each for each in unsent if each.laboratory.status == Laboratory.Status.ACCEPTED]
    add("Send the practice samples", "practice_parcels", accepted)
    tried = [each for each in standings if each.awaits_verdict]
    add("Judge the practice results", "practice_round", tried)
    late = [each for each in standings if each.late]
    label = ngettext(
        "Follow up a late laboratory in the practice round",
        "Follow up the late laboratories in the practice round",
        len(late),
    )
    add(label, "practice_round", late)
    return found


def standing(access: Access) -> Standing | None:
    return None


def _own(access: Access) -> list[PracticeStanding]:
    if not access.supervised:
        return []
    supervised = sorted(access.supervised, key=lambda laboratory: code_order(laboratory.code))
    return practice_standings(access.study, supervised)


def _url(name: str, study: Study) -> str:
    return reverse(f"submissions:{name}", args=[study.slug])
