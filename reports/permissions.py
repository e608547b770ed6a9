"""Who writes a report, who reviews it, and which versions each may read."""

from django.db.models import QuerySet

from reports.models import Version
from studies.models import Laboratory, Role
from studies.permissions import Access

AUTHORS = (Role.COORDINATOR, Role.STATISTICIAN)
REVIEWERS = (Role.PANEL, Role.STATISTICIAN, Role.COORDINATOR)
EVERYONE = tuple(Role)


def with_feedback(access: Access) -> list[Laboratory]:
    return [lab for lab in access.supervised if lab.status != Laboratory.Status.DECLINED]


def readable_versions(access: Access) -> QuerySet[Version]:
    """A laboratory reads only what has been approved, and nothing of the review."""
    if access.holds(*REVIEWERS):
        return access.study.reports.all()
    approved = access.study.reports.exclude(approval=None)
    return approved if with_feedback(access) else approved.none()
