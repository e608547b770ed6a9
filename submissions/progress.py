"""This app's part of a study's tabs and task list."""

from django.db.models import Count, Q
from django.urls import reverse
from django.utils.translation import ngettext

from studies.models import CHANGEABLE, Laboratory, Role, State
from studies.models.people import code_order
from studies.navigation import Standing, Tab, TabGroup, Task
from studies.permissions import Access
from studies.practice import held_back
from submissions.drafts import has_unsubmitted
from submissions.models import Query


def tabs(access: Access) -> list[Tab]:
    study, supervised = access.study, _own(access)
    found = [
        Tab(
            TabGroup.LABORATORIES,
            "Your laboratory" if len(supervised) == 1 else f"Laboratory {each.code}",
            _url(access, each),
            rank=6,
        )
        for each in supervised
    ]
    if access.holds(Role.COORDINATOR, Role.STATISTICIAN) and study.state != State.DRAFT:
        url = reverse("submissions:queries", args=[study.slug])
        found.append(Tab(TabGroup.LABORATORIES, "Queries", url, rank=4))
    return found


def tasks(access: Access) -> list[Task]:
    state = access.study.state
    if not access.supervised or state not in CHANGEABLE:
        return []
    laboratories = (
        Laboratory.objects.filter(pk__in=[each.pk for each in access.supervised])
        .select_related("draft")
        .annotate(
            versions=Count("submissions", distinct=True),
            asked=Count("queries", Q(queries__outcome=Query.Outcome.OPEN), distinct=True),
        )
    )
    found = []
    for each in sorted(laboratories, key=lambda each: code_order(each.code)):
        if not each.takes_part:
            continue
        whose = f"For {each.name}. " if len(access.supervised) > 1 else ""
        if each.asked:
            label = ngettext(
                "Answer a query on your results",
                "Answer {count} queries on your results",
                each.asked,
            )
            url = reverse("submissions:queries", args=[access.study.slug])
            found.append(Task(label.format(count=each.asked), url, whose))
        if state != State.ANALYSIS or each.reopened or each.asked:
            step = _next_step(each, state, bool(each.versions))
            found += [Task(step[0], _url(access, each), whose + step[1])] if step else []
    return found


def _next_step(laboratory: Laboratory, state: str, submitted: bool) -> tuple[str, str] | None:
    drafted = hasattr(laboratory, "draft") and has_unsubmitted(laboratory.draft.fields)
    if drafted:
        label = (
            "Finish and submit your correction" if submitted else "Finish and submit your results"
        )
        return label, "A draft is saved, but it is not submitted."
    if laboratory.status == Laboratory.Status.INVITED:
        return "Say whether your laboratory takes part", ""
    if submitted and laboratory.reopened:
        return "Correct your results", "The coordinator has reopened collection for you."
    if submitted or state == State.DRAFT or laboratory.pk in held_back(laboratory.study):
        return None
    return "Enter your results", ""


def standing(access: Access) -> Standing | None:
    return None


def _own(access: Access) -> list[Laboratory]:
    return sorted(access.supervised, key=lambda laboratory: code_order(laboratory.code))


def _url(access: Access, laboratory: Laboratory) -> str:
    return reverse("submissions:tasks", args=[access.study.slug, laboratory.code])
