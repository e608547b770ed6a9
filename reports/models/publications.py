"""The address at which anyone can read a study's approved precision."""

import secrets

from django.db import models
from django.urls import reverse

from studies.models import Study


def new_key() -> str:
    return secrets.token_hex(10)


class Publication(models.Model):
    """It outlives unpublishing, so that an address once cited works again on publishing again."""

    study = models.OneToOneField(Study, models.PROTECT, related_name="publication")
    key = models.CharField(max_length=20, unique=True, default=new_key)  # reveals nothing
    published_at = models.DateTimeField(null=True)  # none while it is unpublished

    def get_absolute_url(self) -> str:
        return reverse("precision:public", args=[self.key])
