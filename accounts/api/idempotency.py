"""Idempotency keys: a POST that is sent again is performed only once."""

import hashlib
import json
import re
from collections.abc import Callable
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import IntegrityError, transaction
from drf_spectacular.utils import OpenApiParameter
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from accounts.api.errors import ConflictError
from accounts.api.uploads import sha256_of
from accounts.models import IdempotencyRecord, User

HEADER, PATTERN = "Idempotency-Key", "^[!-~]{1,200}$"
KEY_PARAMETER = OpenApiParameter(
    HEADER,
    {"type": "string", "pattern": PATTERN},
    OpenApiParameter.HEADER,
    required=True,
    description="A text of your own, such as a UUID: new for each request, the same for its retries.",
)


class IdempotentRequest:
    """One request, known by its sender and key. Only one that succeeds uses up its key."""

    def __init__(self, request: Request, user: User, data: dict[str, Any]) -> None:
        self.user, self.key = user, request.headers.get(HEADER, "")
        if not re.fullmatch(PATTERN, self.key):
            advice = (
                "Send this header with 1 to 200 ASCII characters and no spaces, such as a UUID: "
                "new for each request, and the same for its retries."
            )
            raise ValidationError({HEADER: advice})
        content = json.dumps([request.path, data], sort_keys=True, default=_plain)
        self.digest = hashlib.sha256(content.encode()).hexdigest()

    def stored_outcome(self) -> dict[str, Any] | None:
        """Return the outcome, if the request has been performed."""
        if (done := self.user.idempotency_records.filter(key=self.key).first()) is None:
            return None
        if done.digest != self.digest:
            raise ConflictError(f"This {HEADER} was used for another request. Choose a new one.")
        return dict(done.outcome)

    @transaction.atomic
    def perform(self, action: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        """Call `action()` and store its outcome atomically. A concurrent retry waits, and shares it."""
        try:
            with transaction.atomic():
                done = IdempotencyRecord.objects.create(
                    user=self.user, key=self.key, digest=self.digest
                )
        except IntegrityError:
            if (outcome := self.stored_outcome()) is None:
                raise
            return outcome
        done.outcome = action()
        done.save(update_fields=["outcome"])
        return dict(done.outcome)


def _plain(value: object) -> object:
    return [value.name, sha256_of(value)] if isinstance(value, UploadedFile) else str(value)
