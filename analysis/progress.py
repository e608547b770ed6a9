"""This app's part of a study's tabs and task list."""

from django.urls import reverse

from studies.models import State
from studies.navigation import Standing, Tab, TabGroup, Task
from studies.permissions import Access
from submissions import progress as submissions


def _workbench(access: Access) -> str:
    return reverse("analysis:workbench", args=[access.study.slug])


def tabs(access: Access) -> list[Tab]:
    if access.study.state == State.DRAFT or not access.reads_results:
        return []
    return [Tab(TabGroup.ANALYSIS, "Analysis", _workbench(access))]


def tasks(access: Access) -> list[Task]:
    if access.is_statistician and access.study.state == State.ANALYSIS:
        detail = "Go through the findings, decide on outliers, and choose the final values."
        return [Task("Examine the results", _workbench(access), detail)]
    return []


def standing(access: Access) -> Standing | None:
    if access.study.state != State.ANALYSIS:
        return None
    return Standing(
        "The statistician examines the results, and the report goes to the panel.",
        "you" if submissions.tasks(access) else "the statistician",
    )
