"""Defining a study."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.text import slugify

from accounts.models import User
from studies import audit
from studies.audit import Private
from studies.models import Level, Measurand, Membership, Role, Study

RESERVED_SLUGS = {"new", "import"}


@dataclass(frozen=True)
class NewMeasurand:
    name: str
    unit: str = ""
    decimals: int | None = None


@dataclass(frozen=True)
class NewLevel:
    name: str
    description: str = ""


@transaction.atomic
def create_study(
    *,
    actor: User,
    title: str,
    measurands: Sequence[NewMeasurand],
    levels: Sequence[NewLevel],
    slug: str = "",
    **plan: Any,
) -> Study:
    """Create a draft with the actor as its coordinator. `plan` holds further fields of `Study`."""
    if not actor.may_create_studies:
        raise PermissionDenied("Ask the installation's administrator to let you create studies.")
    study = Study.objects.create(slug=_free_slug(slug or title), title=title, **plan)
    Measurand.objects.bulk_create(
        Measurand(study=study, position=position, **vars(new))
        for position, new in enumerate(measurands)
    )
    Level.objects.bulk_create(
        Level(study=study, position=position, **vars(new)) for position, new in enumerate(levels)
    )
    coordinator = Membership.objects.create(study=study, user=actor, role=Role.COORDINATOR)
    audit.record(
        study, coordinator, "study.created", after={"title": Private(title), "design": study.design}
    )
    return study


def _free_slug(title: str) -> str:
    stem = slugify(title)[:50].strip("-_") or "study"
    taken = RESERVED_SLUGS | set(
        Study.objects.filter(slug__startswith=stem).values_list("slug", flat=True)
    )
    candidates = [stem, *(f"{stem}-{number}" for number in range(2, len(taken) + 2))]
    return next(slug for slug in candidates if slug not in taken)
