"""Laboratories, roles, memberships and invitations."""

import re
from datetime import datetime

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from studies.addresses import ADDRESS_PARTS, Address
from studies.models.study import Study


class Role(models.TextChoices):
    COORDINATOR = "coordinator"
    SUPERVISOR = "supervisor"
    STATISTICIAN = "statistician"
    PANEL = "panel", "Panel member"


def code_order(code: str) -> tuple[list[str], str]:
    """Sort 2 before 10. Laboratories in any other order could give their names away."""
    return [part.zfill(40) if part.isdecimal() else part for part in re.split(r"(\d+)", code)], code


class Laboratory(models.Model):
    """One operator, equipment and site.

    `name`, `contact`, `position` and `id` follow the coordinator's list, and are for the coordinator alone.
    The delivery address and the tracking number are for the coordinator and the laboratory.
    """

    class Status(models.TextChoices):
        INVITED = "invited"
        ACCEPTED = "accepted"
        DECLINED = "declined"
        WITHDRAWN = "withdrawn"

    TAKING_PART = (Status.INVITED, Status.ACCEPTED)

    study = models.ForeignKey(Study, models.CASCADE, related_name="laboratories")
    position = models.PositiveIntegerField()
    code = models.CharField(max_length=20)
    name = models.CharField(max_length=200)
    contact = models.EmailField(blank=True)  # whom to invite as its supervisor
    status = models.CharField(max_length=20, choices=Status, default=Status.INVITED)
    status_reason = models.TextField(blank=True)  # why it declined or was withdrawn
    enlistment = models.JSONField(default=list)  # [{"question": text, "answer": true or false}]
    may_be_named = models.BooleanField(default=False)
    own_deadline = models.DateTimeField(null=True)
    recipient = models.CharField(max_length=80, blank=True)
    organisation = models.CharField(max_length=120, blank=True)  # on the parcel, in place of `name`
    street = models.CharField(max_length=100, blank=True)
    building = models.CharField(max_length=100, blank=True)
    postcode = models.CharField(max_length=30, blank=True)
    city = models.CharField(max_length=60, blank=True)
    region = models.CharField(max_length=60, blank=True)
    country = models.CharField(max_length=2, blank=True)  # ISO 3166-1 alpha-2
    telephone = models.CharField(max_length=40, blank=True)
    courier = models.CharField(max_length=60, blank=True)
    tracking_number = models.CharField(max_length=60, blank=True)
    dispatched_on = models.DateField(null=True)
    received_on = models.DateField(null=True)
    receipt_note = models.TextField(blank=True)  # the state in which the samples arrived
    reopened = models.BooleanField(default=False)  # may submit once more after collection closed

    class Meta:
        ordering = ["position"]
        verbose_name_plural = "laboratories"
        constraints = [models.UniqueConstraint(fields=["study", "code"], name="code_given_once")]

    def __str__(self) -> str:
        return f"laboratory {self.code}"

    @property
    def address(self) -> Address:
        return Address(**{part: getattr(self, part) for part in ADDRESS_PARTS})

    @property
    def addressee(self) -> str:
        return self.organisation or self.name

    @property
    def parcel_reference(self) -> str:
        """What a courier knows its parcel by. The code would stand beside the name there."""
        return f"RT-{self.pk}"

    @property
    def deadline(self) -> datetime | None:
        return self.own_deadline or self.study.deadline

    @property
    def reservations(self) -> list[str]:
        """The enlistment questions to which it said no."""
        return [item["question"] for item in self.enlistment if not item["answer"]]

    @property
    def takes_part(self) -> bool:
        return self.status in self.TAKING_PART


_SUPERVISORS_HAVE_A_LABORATORY = Q(role="supervisor", laboratory__isnull=False) | (
    ~Q(role="supervisor") & Q(laboratory__isnull=True)
)


class MembershipQuerySet(models.QuerySet["Membership"]):
    def current(self) -> "MembershipQuerySet":
        return self.filter(ended_at=None)


class Membership(models.Model):
    """One role of one person. Records refer to it and not the user, so roles cannot be linked."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)
    laboratory = models.ForeignKey(
        Laboratory, models.RESTRICT, null=True, related_name="memberships"
    )
    created_at = models.DateTimeField(default=timezone.now)
    ended_at = models.DateTimeField(null=True)

    objects = MembershipQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=_SUPERVISORS_HAVE_A_LABORATORY, name="member_fits_role"
            ),
            models.UniqueConstraint(
                fields=["study", "user", "role"],
                condition=Q(ended_at=None, laboratory=None),
                name="role_held_once",
            ),
            models.UniqueConstraint(
                fields=["laboratory", "user"], condition=Q(ended_at=None), name="supervised_once"
            ),
        ]

    def __str__(self) -> str:
        """Say who this is in words that anyone in the study may read."""
        if self.laboratory is not None:
            return f"the supervisor of laboratory {self.laboratory.code}"
        return "a panel member" if self.role == Role.PANEL else f"the {self.role}"


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def unanswered(self) -> "InvitationQuerySet":
        return self.filter(accepted_at=None, revoked_at=None)

    def working(self) -> "InvitationQuerySet":
        return self.unanswered().filter(expires_at__gt=timezone.now())


class Invitation(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="invitations")
    role = models.CharField(max_length=20, choices=Role)
    laboratory = models.ForeignKey(
        Laboratory, models.CASCADE, null=True, related_name="invitations"
    )
    email = models.EmailField()
    token_hash = models.CharField(max_length=64, unique=True)
    # Only a link that went by mail, unseen by the coordinator, proves the address.
    mail = models.ForeignKey("jobs.Mail", models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    accepted_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=_SUPERVISORS_HAVE_A_LABORATORY, name="invitation_fits_role"
            )
        ]

    @property
    def expired(self) -> bool:
        return self.expires_at <= timezone.now()
