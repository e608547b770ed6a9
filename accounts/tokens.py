"""API tokens. One acts as its owner and can only narrow what they may do."""

import hashlib
import secrets
from typing import Any

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.db import transaction
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.utils import timezone

from accounts.emails import notify_owner
from accounts.exceptions import Refused
from accounts.models import Token, User
from accounts.security_events import logger

PREFIX = "ringtrial_"  # by which logs, and scanners of leaked secrets, know one
MOST_TOKENS = 50


def study_titles(user: User) -> dict[int, str]:
    """Return the title of each study to which a token of theirs can be limited."""
    current = user.memberships.current().order_by("study__title", "study")
    return dict(current.values_list("study", "study__title"))


@transaction.atomic
def create_token(
    *, actor: User, name: str, read_only: bool = False, study: int | None = None
) -> str:
    """Return the secret, of which only a hash is kept."""
    if study is None and actor.verified_at is None:
        # Whoever copied the link could have made this account, and would follow it elsewhere.
        raise Refused(
            "Your address is not yet confirmed, so a token must be for one study.", field="study"
        )
    if study is not None and study not in study_titles(actor):
        raise Refused("Choose a study in which you take part.", field="study")
    if actor.tokens.count() >= MOST_TOKENS:
        raise Refused(f"{MOST_TOKENS} tokens is the limit. Revoke one that is no longer used.")
    secret = PREFIX + secrets.token_hex(32)
    token = actor.tokens.create(name=name, digest=_hash(secret), read_only=read_only, study=study)
    logger.info("Account %s created API token %s", actor.pk, token.pk)
    notify_owner(actor, "An API token was created for it.")
    return secret


def revoke_token(*, actor: User, number: int) -> None:
    if actor.tokens.filter(pk=number).delete()[0]:
        logger.info("Account %s revoked API token %s", actor.pk, number)


def find_token(secret: str) -> Token | None:
    found = Token.objects.filter(digest=_hash(secret), user__is_active=True)
    return found.select_related("user").first()


def lacks_second_factor(token: Token) -> bool:
    """Where a second factor is required, a token that a password alone obtained does not count."""
    if not settings.REQUIRE_SECOND_FACTOR:
        return False
    factors = Authenticator.objects.filter(user=token.user_id, type=Authenticator.Type.TOTP)
    return not factors.filter(created_at__lte=token.created_at).exists()


def record_use(token: Token) -> None:
    """Only the day is kept, so that reading seldom waits for the database's writer."""
    if token.used_on != (today := timezone.now().date()):
        Token.objects.filter(pk=token.pk).update(used_on=today)


def _hash(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


@receiver(post_save, sender=User)
def _revoke_all(instance: User, created: bool, **_: Any) -> None:
    """Revoke all tokens when the password changes or the account is deactivated.

    Django holds `_password` while it saves a new one, but not when it merely hashes the old again.
    """
    if not created and (getattr(instance, "_password", None) or not instance.is_active):
        instance.tokens.all().delete()
