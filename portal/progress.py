"""A study's tabs, standing and tasks, gathered from the apps."""

from django.urls import reverse

from analysis import progress as analysis
from portal.collection import progress as collection
from reports import progress as reports
from studies import progress as studies
from studies.models import State
from studies.navigation import Standing, Tab, TabGroup, Task
from studies.permissions import Access
from submissions import progress as submissions
from submissions.practice import progress as practice

APPS = (collection, studies, practice, submissions, analysis, reports)


def roles(access: Access) -> str:
    return ", ".join(
        dict.fromkeys(member.get_role_display().lower() for member in access.memberships)
    )


def only_supervises(access: Access) -> bool:
    return len(access.memberships) == len(access.supervised)


def only_task_list(access: Access) -> bool:
    """Until there is a report, someone who only supervises one laboratory needs no overview."""
    return (
        only_supervises(access)
        and len(access.supervised) == 1
        and access.study.state != State.APPROVED
    )


def tabs(access: Access) -> dict[TabGroup, list[Tab]]:
    """Return the pages that this person can use, in groups. A group opens on its first."""
    study, found = access.study, []
    if not only_task_list(access):
        found.append(Tab(TabGroup.OVERVIEW, "Overview", study.get_absolute_url()))
    if access.is_coordinator:
        found.append(Tab(TabGroup.OVERVIEW, "Audit trail", reverse("trail", args=[study.slug])))
    found += [tab for app in APPS for tab in app.tabs(access)]
    found.sort(key=lambda tab: tab.rank)
    groups = {group: [tab for tab in found if tab.group == group] for group in TabGroup}
    return {group: members for group, members in groups.items() if members}


def tasks(access: Access) -> list[Task]:
    if access.study.archived_at:
        return []
    return [task for app in APPS for task in app.tasks(access)]


def standing(access: Access) -> Standing | None:
    """Return the status from the app of the latest stage that gives one."""
    if access.study.archived_at:
        return Standing("Nothing. The study is archived, and can only be read.")
    return next(filter(None, (app.standing(access) for app in reversed(APPS))), None)
