"""What the administrator does to accounts."""

from allauth.account.adapter import get_adapter
from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.core.exceptions import PermissionDenied

from accounts.actions import create_user, verify_address
from accounts.models import User
from accounts.refusal import Refused


def require_administrator(actor: User) -> None:
    if not actor.is_administrator:
        raise PermissionDenied("This is for the installation's administrator.")


def add_coordinator(*, actor: User, email: str, name: str) -> User:
    """Add someone who may create studies. They choose a password through `password_link`."""
    require_administrator(actor)
    if User.objects.filter(email=email.lower()).exists():
        raise Refused(
            "This address has an account. Open it in the list to change what it may do.",
            field="email",
        )
    return create_user(
        email=email, name=name, password=None, verified=True, may_create_studies=True
    )


def set_rights(
    *, actor: User, person: User, may_create_studies: bool, is_administrator: bool, is_active: bool
) -> None:
    require_administrator(actor)
    if person == actor and not (is_administrator and is_active):
        raise Refused("You cannot lock yourself out. Another administrator can change your rights.")
    person.may_create_studies = may_create_studies
    person.is_administrator = is_administrator
    person.is_active = is_active
    person.save(update_fields=["may_create_studies", "is_administrator", "is_active"])


def confirm_address(*, actor: User, person: User) -> None:
    require_administrator(actor)
    verify_address(person)


def password_link(person: User) -> str:
    """Return a link that sets the person's password, once, within three days."""
    key = f"{user_pk_to_url_str(person)}-{default_token_generator.make_token(person)}"
    return str(get_adapter().get_reset_password_from_key_url(key))
