"""Publishing and unpublishing the approved precision values."""

from django.db import transaction
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from reports.models import Publication, Version
from studies import audit
from studies.models import State, Study
from studies.permissions import lock_as_coordinator


@transaction.atomic
def set_published(*, actor: User, study: Study, published: bool) -> Publication:
    """The page shows whichever version is in force, so it follows an approved amendment."""
    study, coordinator = lock_as_coordinator(actor, study, *State)
    if (version := Version.objects.in_force(study)) is None:
        raise Refused("Nothing can be published until the panel has approved a report.")
    publication, _ = Publication.objects.get_or_create(study=study)
    if published != (publication.published_at is not None):
        publication.published_at = timezone.now() if published else None
        publication.save(update_fields=["published_at"])
        action = "precision.published" if published else "precision.unpublished"
        audit.record(study, coordinator, action, after={"version": version.number})
    return publication
