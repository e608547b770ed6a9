"""Jobs, outgoing messages, and the pause that holds back mail."""

from datetime import datetime, timedelta

from django.db import models
from django.utils import timezone


class Queue(models.TextChoices):
    ANALYSIS = "analysis"
    DOCUMENTS = "documents"
    FILES = "files"  # reading what people upload
    MAIL = "mail"


class Job(models.Model):
    """A task for a Celery worker. Its state is in this row; the queue carries only its id."""

    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    kind = models.CharField(max_length=60)
    arguments = models.JSONField(default=dict)
    queue = models.CharField(max_length=20, choices=Queue)
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    attempts = models.PositiveIntegerField(default=0)
    # Names the worker's claim, so that a lapsed one cannot report.
    lease = models.UUIDField(null=True)
    # When the sweep steps in: to send a queued job again, or to take back a running one.
    due_at = models.DateTimeField(default=timezone.now)
    percent = models.PositiveSmallIntegerField(default=0)
    step = models.CharField(max_length=200, blank=True)
    error = models.TextField(blank=True)  # may quote data: for the administrator alone
    # Why it failed, if that is something that whoever waits may be told and can act on.
    cause = models.CharField(max_length=300, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["state", "due_at"])]

    @property
    def pending(self) -> bool:
        return self.state in (self.State.QUEUED, self.State.RUNNING)

    @property
    def failed(self) -> bool:
        return self.state == self.State.FAILED

    def report(self, percent: int, step: str) -> None:
        """Tell whoever is waiting how far the work has come."""
        Job.objects.filter(pk=self.pk, lease=self.lease).update(percent=percent, step=step)


class Mail(models.Model):
    """One outgoing message."""

    PROMPT = timedelta(minutes=1)  # One that no worker has taken by then counts as delayed.

    to = models.EmailField()
    reply_to = models.EmailField(blank=True)
    subject = models.CharField(max_length=300)
    body = models.TextField()
    # A link that signs someone in. Encrypted, and apart from the body, to be erased once it is sent.
    secret = models.TextField(blank=True)
    job = models.OneToOneField(Job, models.PROTECT, null=True, related_name="mail")
    created_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True)
    refusal = models.TextField(blank=True)  # why it has not gone; pages show `reason`
    urgent = models.BooleanField(default=False)  # Someone is waiting for it.
    tried_at = models.DateTimeField(null=True)  # when it was last offered to the mail server
    delayed_since = models.DateTimeField(null=True)  # its first delay
    held_until = models.DateTimeField(null=True, db_index=True)  # set while it waits in line
    cancelled = models.BooleanField(default=False)  # It was outdated when its turn came.

    @property
    def failed(self) -> bool:
        return self.sent_at is None and self.job is not None and self.job.failed

    @property
    def waiting(self) -> bool:
        """Whether it is delayed, and will be tried again without anyone's help."""
        return bool(self.reason) and not (self.failed or self.cancelled)

    @property
    def reason(self) -> str:
        """Say why it has not gone, or return "" if it is sent or on its way."""
        job = self.job
        if self.sent_at or job is None or job.state == Job.State.RUNNING:
            return ""
        if self.refusal:
            return self.refusal
        if job.attempts or job.failed:  # The attempt ended without a word.
            return job.cause or "The worker that was sending it stopped before it had finished."
        if timezone.now() - job.created_at > self.PROMPT:
            return "It is waiting for a worker."
        return ""

    @property
    def next_attempt(self) -> datetime | None:
        """The earliest time of the next attempt, or None if that is as soon as its turn comes."""
        if self.job is None or not (self.held_until or self.job.attempts):
            return None
        due = self.held_until or self.job.due_at
        return due if due > timezone.now() else None


class MailPause(models.Model):
    """The one row that holds back all mail, kept until the server takes some; see `jobs.mail.pacing`."""

    until = models.DateTimeField()
    count = models.PositiveIntegerField(default=0)  # of pauses in a row
    reason = models.TextField()  # Every study may show it, so it quotes nothing.
