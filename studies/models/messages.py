"""A study's outbox, the supervisors' questions, and comments on the plan."""

from datetime import timedelta

from django.db import models
from django.db.models import Q
from django.utils import timezone

from studies.models.people import Invitation, Laboratory, Membership
from studies.models.study import Study


class Letter(models.Model):
    """A message in the study's outbox, which the coordinator alone reads."""

    LINK_VALIDITY = timedelta(days=30)

    study = models.ForeignKey(Study, models.CASCADE, related_name="letters")
    mail = models.OneToOneField("jobs.Mail", models.CASCADE, related_name="+")
    kind = models.CharField(max_length=40)
    laboratory = models.ForeignKey(Laboratory, models.SET_NULL, null=True, related_name="letters")
    once = models.CharField(max_length=64, blank=True)  # a digest of the occasion and the address
    # What it says, as data: to tell whether it is still true, and to write it again.
    deadline = models.DateTimeField(null=True)  # its laboratory's, when it was written
    reference = models.PositiveBigIntegerField(null=True)  # a query, version or verdict
    note = models.TextField(blank=True)  # the coordinator's words in an invitation
    # To someone who had not joined, it carries a further link to their invitation.
    invitation = models.ForeignKey(Invitation, models.SET_NULL, null=True, related_name="letters")
    token_hash = models.CharField(max_length=64, blank=True, db_index=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["study", "once"], condition=~Q(once=""), name="letter_written_once"
            )
        ]


class Question(models.Model):
    """A supervisor's question on the instructions, and the coordinator's answer."""

    laboratory = models.ForeignKey(Laboratory, models.CASCADE, related_name="questions")
    text = models.TextField()
    asked_at = models.DateTimeField(default=timezone.now)
    answer = models.TextField(blank=True)
    answered_at = models.DateTimeField(null=True)
    # Set if the answer went to all: the question as the coordinator worded it for the others.
    shared_text = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]


class PlanComment(models.Model):
    """A remark on the plan (ISO 5725-2 7.1.2). Supervisors never see these."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="plan_comments")
    author = models.ForeignKey(Membership, models.RESTRICT, related_name="+")
    text = models.TextField()
    written_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
