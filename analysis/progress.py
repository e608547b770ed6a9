"""This app's part of a study's tabs and task list."""

from studies.access import Access
from studies.tasklist import Standing, Tab, Task


def tabs(access: Access) -> list[Tab]:
    return []


def tasks(access: Access) -> list[Task]:
    return []


def standing(access: Access) -> Standing | None:
    return None
