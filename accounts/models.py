"""Users, API tokens, idempotency records and the secret key's fingerprint."""

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

NOBODY = "@anonymised.invalid"  # ends the address of an anonymised account


class User(AbstractBaseUser):
    """A person. What they may do in a study comes from their memberships, never from here."""

    email = models.EmailField(unique=True)
    name = models.CharField(max_length=200)
    # Set once a link mailed to the address was followed, or the administrator vouched for it.
    verified_at = models.DateTimeField(null=True)
    is_administrator = models.BooleanField(default=False)
    may_create_studies = models.BooleanField(default=False)
    is_active = models.BooleanField(default=True)
    created_at = models.DateTimeField(default=timezone.now)

    objects = BaseUserManager()

    USERNAME_FIELD = EMAIL_FIELD = "email"

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=models.Q(email=Lower("email")), name="email_in_lower_case"
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def anonymised(self) -> bool:
        return self.email.endswith(NOBODY)


class Token(models.Model):
    """A program's key to the API; see `accounts.tokens`."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    read_only = models.BooleanField(default=False)
    study = models.PositiveBigIntegerField(null=True)  # the id of the only one that it opens
    created_at = models.DateTimeField(default=timezone.now)
    used_on = models.DateField(null=True)

    class Meta:
        ordering = ["id"]


class KeyFingerprint(models.Model):
    """A hash of the secret key, in a single row, by which a wrong key is detected."""

    digest = models.CharField(max_length=64)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_key_fingerprint")]


class IdempotencyRecord(models.Model):
    """A request to the API that changed something, kept so that its retry changes nothing."""

    user = models.ForeignKey(User, models.CASCADE, related_name="idempotency_records")
    key = models.CharField(max_length=200)
    digest = models.CharField(max_length=64)  # of its address and body
    outcome = models.JSONField(default=dict)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        db_table = "accounts_performed"  # as released
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="performed_once")]
