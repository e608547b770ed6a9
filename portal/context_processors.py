"""What every template gets: the installation's settings and the current study."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest

from accounts.refused_requests import FILES_TOO_LARGE
from ringtrial.reading.limits import FILE_BYTES


def installation(request: HttpRequest) -> dict[str, Any]:
    access = getattr(request, "access", None)
    return {
        "demo": settings.DEMO,
        "demo_password": settings.DEMO_PASSWORD,
        "sends_mail": settings.SENDS_MAIL,
        "most_bytes": FILE_BYTES,
        "too_large": FILES_TOO_LARGE,
        "access": access,
        "study": access and access.study,
    }
