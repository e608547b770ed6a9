"""The link that creates the administrator. It works only while there is none."""

from datetime import timedelta

from django.core import signing
from django.urls import reverse

from accounts.models import User
from jobs.mail.delivery import site_link

SALT = "accounts.setup"


def setup_link() -> str | None:
    if User.objects.filter(is_administrator=True).exists():
        return None
    return site_link(reverse("accounts:setup", args=[signing.dumps(0, salt=SALT)]))


def is_valid_setup_token(token: str) -> bool:
    try:
        signing.loads(token, salt=SALT, max_age=timedelta(days=7))
    except signing.BadSignature:
        return False
    return setup_link() is not None
