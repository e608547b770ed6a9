"""Mail to an account's owner."""

from django.template.loader import render_to_string

from accounts.models import User
from jobs.mail import delivery


def notify_owner(user: User, change: str) -> None:
    """Tell a user that their credentials have changed, in case someone else changed them."""
    body = render_to_string("accounts/emails/changed.txt", {"change": change})
    delivery.send(to=user.email, subject="Your Ringtrial account has changed", body=body)
