"""Sessions: whether one began recently, and ending all of a user's."""

import time
from typing import Any

from django.contrib.auth import SESSION_KEY, user_logged_in
from django.contrib.sessions.models import Session
from django.dispatch import receiver
from django.http import HttpRequest

from accounts.models import User

FRESH_SECONDS = 300
BEGAN = "signed_in_at"


def just_signed_in(request: HttpRequest) -> bool:
    return bool(time.time() - request.session.get(BEGAN, 0) < FRESH_SECONDS)


def end_sessions(user: User) -> None:
    theirs = [
        session.pk
        for session in Session.objects.all()
        if session.get_decoded().get(SESSION_KEY) == str(user.pk)
    ]
    Session.objects.filter(pk__in=theirs).delete()


@receiver(user_logged_in)
def _note_beginning(request: HttpRequest, **_: Any) -> None:
    request.session[BEGAN] = time.time()
