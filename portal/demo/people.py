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
    """A visitor supervises laboratory 2."""
    if code == "2":
        return account(Role.SUPERVISOR)
    return _bystander(f"supervisor-{code}@example.org", f"Demo supervisor {code}")


def second_coordinator() -> User:
    return _bystander("second-coordinator@example.org", "Demo second coordinator")


def _bystander(email: str, name: str) -> User:
    """Return an account that cannot sign in, making it the first time."""
    return User.objects.filter(email=email).first() or create_user(
        email=email, name=name, password=None, verified=True
    )
