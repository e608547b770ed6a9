"""A study's tabs, standing and tasks, gathered from the apps."""

from django.urls import reverse

from analysis import progress as analysis
from portal.collection import progress as collection
from reports import progress as reports
from studies import progress as studies
from studies.models import State
from studies.navigation import Standing, Tab, Task
from studies.permissions import Access
from submissions import progress as submissions
from submissions.practice import progress as practice

APPS = (studies, collection, practice, submissions, analysis, reports)


def roles(access: Access) -> str:
    return ", ".join(
        dict.fromkeys(member.get_role_display().lower() for member in access.memberships)
    )


def only_task_list(access: Access) -> bool:
    """Until there is a report, someone who only supervises one laboratory needs no overview."""
    return (
        len(access.memberships) == len(access.supervised) == 1
        and access.study.state != State.APPROVED
    )


def tabs(access: Access) -> list[Tab]:
    overview = [] if only_task_list(access) else [Tab("Overview", access.study.get_absolute_url())]
    trail = Tab("Audit trail", reverse("trail", args=[access.study.slug]))
    of_apps = [tab for app in APPS for tab in app.tabs(access)]
    return overview + of_apps + ([trail] if access.is_coordinator else [])


def tasks(access: Access) -> list[Task]:
    if access.study.archived_at:
        return []
    return [task for app in APPS for task in app.tasks(access)]


def standing(access: Access) -> Standing | None:
    """Return the status from the app of the latest stage that gives one."""
    if access.study.archived_at:
        return Standing("Nothing. The study is archived, and can only be read.")
    return next(filter(None, (app.standing(access) for app in reversed(APPS))), None)
