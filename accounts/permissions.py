"""Who may administer the installation."""

from django.core.exceptions import PermissionDenied

from accounts.models import User


def require_administrator(actor: User) -> None:
    if not (actor.is_administrator and actor.is_active):
        raise PermissionDenied("This is for the installation's administrator.")
