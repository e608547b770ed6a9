"""Queueing a job to read an uploaded file once, and caching its outcome."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from hashlib import sha256
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from jobs import waiting
from jobs.lifecycle import enqueue, retry
from jobs.models import Job
from jobs.registry import JobKind
from submissions.models import FileReading

MOST_WAITING = 3  # of one person's files, so that nobody fills the queue
MOST_KEPT = 100  # for one person
KEPT_FOR = timedelta(days=1)
FORMAT = 2  # of an outcome; raising it has files read again

Json = dict[str, Any]


@dataclass(frozen=True)
class ReadingRequest:
    """A file to be read. `kind` is the job that does it, by calling `read_and_store`."""

    owner: User
    kind: JobKind
    task: Json  # what that job is told
    basis: object  # whatever else the outcome depends on, such as which file it is
    content: Callable[[], bytes | memoryview]

    @property
    def key(self) -> str:
        described = json.dumps([FORMAT, self.kind.name, self.task, self.basis], default=str)
        return sha256(described.encode()).hexdigest()

    def find(self) -> FileReading | None:
        return self._readings.defer("content").select_related("job").filter(key=self.key).first()

    def enqueue(self) -> FileReading | None:
        """Return the reading, queued if it is new, or None while the owner has too many queued."""
        if (found := self.find()) or self._must_wait:
            return found
        content = self.content()
        with transaction.atomic():
            User.objects.select_for_update(no_key=True).get(pk=self.owner.pk)
            if (found := self.find()) or self._must_wait:
                return found
            oldest = self._readings.order_by("-pk").values_list("pk", flat=True)[MOST_KEPT - 1 :]
            self._readings.filter(pk__in=list(oldest)).only("pk").delete()
            reading = self._readings.create(
                owner=self.owner, key=self.key, task=json.dumps(self.task), content=content
            )
            reading.job = enqueue(self.kind, reading=reading.pk)
            reading.save(update_fields=["job"])
        return reading

    def try_again(self) -> None:
        if (reading := self.find()) and reading.job and not self._must_wait:
            retry(reading.job)

    def await_outcome(self) -> Json:
        """Queue the reading and wait for its outcome, as the API must."""
        self._readings.filter(key=self.key, job__state=Job.State.FAILED).only("pk").delete()
        waiting.wait_until(lambda: bool((r := self.enqueue()) and (r.outcome or r.failed)))
        if not (reading := self.find()):
            raise waiting.Busy
        if reading.outcome:
            return dict(json.loads(reading.outcome))
        if reading.job and reading.job.cause:
            raise Refused(f"The file could not be read. {reading.job.cause}", field="file")
        raise RuntimeError(f"Job {reading.job_id} failed to read the file.")

    @property
    def _readings(self) -> QuerySet[FileReading]:
        return FileReading.objects.filter(owner=self.owner)

    @property
    def _must_wait(self) -> bool:
        pending = self._readings.filter(
            outcome="", job__state__in=[Job.State.QUEUED, Job.State.RUNNING]
        )
        return pending.count() >= MOST_WAITING


def outcome_of(reading: FileReading | None) -> Json | None:
    return dict(json.loads(reading.outcome)) if reading and reading.outcome else None


def read_and_store(reading: int, read: Callable[[Json, bytes], Json]) -> None:
    """Keep what `read(task, content)` returns, in place of the file."""
    unread = FileReading.objects.filter(pk=reading, outcome="")
    if found := unread.first():
        outcome = read(json.loads(found.task), bytes(found.content))
        unread.update(outcome=json.dumps(outcome), content=b"")


def discard_old_readings() -> None:
    old = FileReading.objects.filter(created_at__lt=timezone.now() - KEPT_FOR)
    if old.exists():
        old.only("pk").delete()
