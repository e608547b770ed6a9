"""Collection's part of a study's tabs and task list."""

from django.db.models import QuerySet
from django.urls import reverse

from portal.collection.status import TAKING_PART, outstanding, tally
from ringtrial.engine.wording import listing
from studies.models import REPORTING, Laboratory, State, Study
from studies.navigation import Standing, Tab, TabGroup, Task
from studies.permissions import Access
from submissions.query_mail import count_untold


def tabs(access: Access) -> list[Tab]:
    if access.is_coordinator and access.study.state != State.DRAFT:
        laboratories = f"{access.study.get_absolute_url()}results/"
        url = reverse("collection", args=[access.study.slug])
        return [Tab(TabGroup.LABORATORIES, "Collection", url, laboratories)]
    return []


def tasks(access: Access) -> list[Task]:
    study = access.study
    if not access.is_coordinator or study.state not in REPORTING:
        return []
    waiting = _collecting if study.state == State.COLLECTING else _reopened
    return _without_mail(study) + waiting(study)


def _without_mail(study: Study) -> list[Task]:
    """The coordinator must tell laboratories of the open queries of which no mail has."""
    if not (count := count_untold(study)):
        return []
    label = "Follow up a query" if count == 1 else f"Follow up {count:,} queries"
    url = reverse("submissions:queries", args=[study.slug])
    return [Task(label, url, "No mail has told the laboratory, and it has not answered yet.")]


def _still_to_report(study: Study, laboratories: QuerySet[Laboratory], count: int) -> Task:
    names = list(laboratories.values_list("name", flat=True)[:3])
    detail = listing([*names, f"{count - 3} more"] if count > 3 else names)
    url = reverse("collection", args=[study.slug])
    return Task("See who has still to report", url, f"{detail}.")


def _reopened(study: Study) -> list[Task]:
    """Point out reopened laboratories, which could no longer submit once the report is sent."""
    laboratories = study.laboratories.filter(TAKING_PART, reopened=True)
    return [_still_to_report(study, laboratories, count)] if (count := laboratories.count()) else []


def _collecting(study: Study) -> list[Task]:
    counts = tally(study)
    if waiting := counts["outstanding"]:
        return [_still_to_report(study, outstanding(study), waiting)]
    if counts["submitted"]:
        url = reverse("close", args=[study.slug])
        return [Task("Close collection", url, "No more results are awaited.")]
    return []


def standing(access: Access) -> Standing | None:
    if access.study.state != State.COLLECTING:
        return None
    step = "The laboratories report their results. Then the coordinator closes collection."
    counts = tally(access.study)
    if waiting := counts["outstanding"]:
        return Standing(step, f"{waiting} of {waiting + counts['submitted']} laboratories")
    who = "you" if access.is_coordinator else "the coordinator"
    return Standing("The coordinator closes collection, which starts the analysis.", who)
