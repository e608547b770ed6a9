"""Who may read the analysis."""

from django.core.exceptions import PermissionDenied

from studies.models import Role
from studies.permissions import Access

READERS = (Role.STATISTICIAN, Role.COORDINATOR, Role.PANEL)


def is_insider(access: Access) -> bool:
    """Whether this person may read results at any time, with what the laboratories wrote."""
    return access.holds(Role.STATISTICIAN, Role.COORDINATOR)


def require_reader(access: Access) -> None:
    if not access.reads_results:
        raise PermissionDenied("The panel can read the analysis once the report has been sent.")
