"""Creating accounts, and changing their name, password and second factor."""

import secrets

from allauth.mfa.models import Authenticator
from django.db import IntegrityError, transaction
from django.utils import timezone

from accounts.email_addresses import stored_address
from accounts.emails import notify_owner
from accounts.exceptions import Refused
from accounts.models import User
from accounts.security_events import logger
from accounts.sessions import end_sessions
from jobs.mail.addresses import InvalidAddress


def create_user(
    *, email: str, name: str, password: str | None, verified: bool, may_create_studies: bool = False
) -> User:
    user = User(email=email.lower(), name=name, may_create_studies=may_create_studies)
    user.verified_at = timezone.now() if verified else None
    user.set_password(password)
    try:
        with transaction.atomic():
            user.save()
    except IntegrityError:
        raise Refused(f"{email} already has an account. Sign in instead.") from None
    return user


@transaction.atomic
def create_administrator(*, email: str, name: str, password: str) -> User:
    if User.objects.filter(is_administrator=True).exists():
        raise Refused("This installation already has its administrator. Sign in instead.")
    user = create_user(
        email=email, name=name, password=password, verified=True, may_create_studies=True
    )
    user.is_administrator = True
    user.save(update_fields=["is_administrator"])
    logger.info("Account %s was created as the first administrator", user.pk)
    return user


def verify_address(user: User) -> None:
    if user.verified_at is None:
        user.verified_at = timezone.now()
        user.save(update_fields=["verified_at"])


def rename(*, actor: User, name: str) -> None:
    actor.name = name
    actor.save(update_fields=["name"])


@transaction.atomic
def remove_second_factor(user: User) -> None:
    """Whoever has the lost phone may be signed in on it, so this ends every sign-in too."""
    if Authenticator.objects.filter(user=user).delete()[0]:
        end_sessions(user)
        notify_owner(user, "The administrator removed its authenticator app.")


def find_account(email: str) -> User:
    try:
        return User.objects.get(email=stored_address(email))
    except (InvalidAddress, User.DoesNotExist):
        raise Refused(f"No account has the address {email}.") from None


@transaction.atomic
def replace_password(user: User) -> str:
    """Give the account a random password, which also ends its sign-ins, and return it."""
    password = secrets.token_urlsafe(15)
    user.set_password(password)
    user.save(update_fields=["password"])
    logger.info("Account %s got a new password from the command line", user.pk)
    notify_owner(user, "The administrator gave it a new password.")
    return password
