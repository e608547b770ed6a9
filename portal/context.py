from typing import Any

from django.conf import settings
from django.http import HttpRequest


def installation(request: HttpRequest) -> dict[str, Any]:
    access = getattr(request, "access", None)
    return {
        "demo": settings.DEMO,
        "demo_password": settings.DEMO_PASSWORD,
        "sends_mail": settings.SENDS_MAIL,
        "access": access,
        "study": access and access.study,
    }
