"""A study's tabs, standing and tasks, gathered from the apps."""

from analysis import progress as analysis
from reports import progress as reports
from studies import progress as studies
from studies.access import Access
from studies.tasklist import Standing, Tab, Task
from submissions import progress as submissions

APPS = (studies, submissions, analysis, reports)


def tabs(access: Access) -> list[Tab]:
    overview = Tab("Overview", access.study.get_absolute_url())
    return [overview, *(tab for app in APPS for tab in app.tabs(access))]


def tasks(access: Access) -> list[Task]:
    if access.study.archived_at:
        return []
    return [task for app in APPS for task in app.tasks(access)]


def standing(access: Access) -> Standing | None:
    """Ask the app that has the study in hand: the last that has something to say."""
    if access.study.archived_at:
        return Standing("Nothing. The study is archived, and can only be read.")
    return next(filter(None, (app.standing(access) for app in reversed(APPS))), None)
