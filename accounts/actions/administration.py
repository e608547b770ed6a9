"""What the administrator does to accounts."""

from allauth.account.adapter import get_adapter
from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.db import transaction

from accounts.actions.users import create_user, remove_second_factor, verify_address
from accounts.emails import notify_owner
from accounts.exceptions import Refused
from accounts.models import User
from accounts.permissions import require_administrator
from accounts.security_events import log_administration
from accounts.sessions import end_sessions


def lock_accounts(*people: User) -> None:
    """Lock the accounts until the transaction ends, and reload them."""
    held = User.objects.select_for_update(no_key=True).filter(pk__in=[each.pk for each in people])
    list(held.order_by("pk"))
    for each in people:
        each.refresh_from_db()


def lock_for_change(actor: User, person: User) -> None:
    """Lock both accounts and check the actor, so two administrators cannot dismiss each other."""
    lock_accounts(actor, person)
    require_administrator(actor)
    if person.anonymised:
        raise Refused("This account has been anonymised, so nobody can use it again.")


def add_coordinator(*, actor: User, email: str, name: str) -> User:
    """Add someone who may create studies. They choose a password through `password_link`."""
    require_administrator(actor)
    if User.objects.filter(email=email.lower()).exists():
        raise Refused(
            "This address has an account. Open it in the list to change what it may do.",
            field="email",
        )
    person = create_user(
        email=email, name=name, password=None, verified=True, may_create_studies=True
    )
    log_administration(actor, f"added account {person.pk}, which may create studies")
    return person


@transaction.atomic
def set_rights(
    *, actor: User, person: User, may_create_studies: bool, is_administrator: bool, is_active: bool
) -> None:
    lock_for_change(actor, person)
    if person == actor and not (is_administrator and is_active):
        raise Refused("You cannot lock yourself out. Another administrator can change your rights.")
    person.may_create_studies = may_create_studies
    person.is_administrator = is_administrator
    person.is_active = is_active
    person.save(update_fields=["may_create_studies", "is_administrator", "is_active"])
    if not is_active:  # Otherwise they would come back to life with the account.
        end_sessions(person)
    rights = f"{is_active=}, {may_create_studies=}, {is_administrator=}"
    log_administration(actor, f"set the rights of account {person.pk}: {rights}")


@transaction.atomic
def confirm_address(*, actor: User, person: User) -> None:
    lock_for_change(actor, person)
    verify_address(person)
    log_administration(actor, f"confirmed the address of account {person.pk}")


@transaction.atomic
def clear_second_factor(*, actor: User, person: User) -> None:
    lock_for_change(actor, person)
    if person == actor:  # That page asks for the password again.
        raise Refused("Remove your own authenticator app on the page of your account.")
    remove_second_factor(person)
    log_administration(actor, f"removed the second factor of account {person.pk}")


@transaction.atomic
def password_link(*, actor: User, person: User) -> str:
    """Return a link that sets the person's password, once, within three days."""
    lock_for_change(actor, person)
    log_administration(actor, f"made a password link for account {person.pk}")
    if person.has_usable_password():
        notify_owner(person, "The administrator made a link that sets its password.")
    key = f"{user_pk_to_url_str(person)}-{default_token_generator.make_token(person)}"
    return str(get_adapter().get_reset_password_from_key_url(key))
