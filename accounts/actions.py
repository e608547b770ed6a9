import secrets

from django.db import IntegrityError, transaction
from django.utils import timezone

from accounts.models import User
from accounts.refusal import Refused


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
    return user


def verify_address(user: User) -> None:
    if user.verified_at is None:
        user.verified_at = timezone.now()
        user.save(update_fields=["verified_at"])


def rename(*, actor: User, name: str) -> None:
    actor.name = name
    actor.save(update_fields=["name"])


def replace_password(*, email: str) -> str:
    """Give the account a random password, which also ends its sign-ins, and return it."""
    if (user := User.objects.filter(email=email.lower()).first()) is None:
        raise Refused(f"No account has the address {email}.")
    password = secrets.token_urlsafe(15)
    user.set_password(password)
    user.save(update_fields=["password"])
    return password
