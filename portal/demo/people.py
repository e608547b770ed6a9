"""The demo's accounts."""

from django.conf import settings

from accounts.actions.users import create_user
from accounts.models import User
from studies.models import Role


def account(role: Role) -> User:
    """Return the demo's account for a role, making it the first time."""
    email = f"{role}@example.org"
    return User.objects.filter(email=email).first() or create_user(
        email=email,
        name=f"Demo {role.label.lower()}",
        password=settings.DEMO_PASSWORD,
        verified=True,
        may_create_studies=role == Role.COORDINATOR,
    )


def supervisor_of(code: str) -> User:
    """A visitor supervises laboratory 2. The other supervisors cannot sign in."""
    if code == "2":
        return account(Role.SUPERVISOR)
    email = f"supervisor-{code}@example.org"
    return User.objects.filter(email=email).first() or create_user(
        email=email, name=f"Demo supervisor {code}", password=None, verified=True
    )
