"""Defining a study, and changing its plan."""

from collections.abc import Sequence
from copy import copy
from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils.text import slugify

from accounts.exceptions import Refused
from accounts.models import User
from jobs.mail.delivery import site_link
from studies import audit, emails
from studies.actions.briefing import remember_groups
from studies.actions.measurands_and_levels import NewLevel, NewMeasurand, store_list
from studies.actions.recoding import confirming
from studies.actions.samples import reallocate
from studies.audit import Private
from studies.models import CHANGEABLE, Level, Measurand, Membership, Role, State, Study
from studies.permissions import lock_as_coordinator, require_role
from studies.places import containers
from studies.planning.rules import check_entries, entries_of, settle
from studies.states import has_draft_results, has_results, has_samples, lock, require_state
from studies.validators import clean_message

RESERVED_SLUGS = {"new", "import"}
LAYOUT = ("design", "samples", "replicates", "coded_replicates")
REVISABLE = ("title", "method", "organisation", "procedure", "built_in_settings", *LAYOUT)


def require_creator(actor: User) -> None:
    if not actor.may_create_studies:
        raise PermissionDenied("Ask the installation's administrator to let you create studies.")


@transaction.atomic
def create_study(
    *,
    actor: User,
    title: str,
    measurands: Sequence[NewMeasurand],
    levels: Sequence[NewLevel],
    slug: str = "",
    imported: bool = False,
    **plan: Any,
) -> Study:
    """Create a draft with the actor as its coordinator. `plan` holds further fields of `Study`.

    One whose results are `imported` may be larger than a laboratory's form can hold.
    """
    require_creator(actor)
    plan.setdefault("laboratories_choose_measurands", len(measurands) > 1 and not imported)
    study = Study(slug=_free_slug(slug or title), title=title, **plan)
    settle(study)
    try:
        with transaction.atomic():
            study.save()
    except IntegrityError:  # A new study has no lock yet, so another may have taken its address.
        study.slug = _free_slug(slug or title)
        study.save()
    store_list(study, Measurand, measurands)
    store_list(study, Level, levels)
    if not imported:
        check_entries(study)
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


@transaction.atomic
def revise_plan(*, actor: User, study: Study, confirmed: str = "", **changes: Any) -> None:
    """Change fields named in `REVISABLE`. A change that withdraws codes must be `confirmed`."""
    if unknown := set(changes) - set(REVISABLE):
        raise TypeError(f"These cannot be revised: {sorted(unknown)}")
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    remember_groups(study)
    old = copy(study)
    for name, value in changes.items():
        setattr(study, name, value)
    settle(study)
    changed = [name for name in REVISABLE if getattr(old, name) != getattr(study, name)]
    for name in changed:
        if reason := why_fixed(old, name):
            raise Refused(reason, field=name)
    check_entries(study, before=entries_of(old))
    study.save()
    _record(study, coordinator, "plan.revised", old, changed)
    if containers(old) != containers(study) and has_samples(study):
        if study.laboratories.exclude(dispatched_on=None, received_on=None).exists():
            raise Refused("This needs other samples than those that have already been sent.")
        with confirming(study, coordinator, confirmed, old=old):
            reallocate(study)


def why_fixed(study: Study, name: str) -> str:
    """Say why a field of the plan can no longer change, if it cannot."""
    if name in LAYOUT and (has_results(study) or has_draft_results(study)):
        return (
            "Results have been entered, and the design says how they belong together. "
            "Another design, or other counts, would change what they mean."
        )
    # Imported results were not measured to this text, so it can still be put right.
    if name in ("method", "built_in_settings") and (
        study.laboratories.filter(submissions__source__in=("form", "api")).exists()
    ):
        return (
            "Laboratories have reported results by this method. Naming another would change "
            "what they mean."
        )
    return ""


@transaction.atomic
def set_deadline(*, actor: User, study: Study, deadline: datetime | None, time_zone: str) -> None:
    study, coordinator = lock_as_coordinator(actor, study, *State)
    old = copy(study)
    study.deadline, study.time_zone = deadline, time_zone
    settle(study)
    study.save(update_fields=["deadline", "time_zone"])
    changed = [n for n in ("deadline", "time_zone") if getattr(old, n) != getattr(study, n)]
    _record(study, coordinator, "deadline.set", old, changed)
    # A laboratory's extension must not become earlier than the study's new deadline.
    if old.deadline and study.deadline:
        overtaken = study.laboratories.filter(
            own_deadline__gt=old.deadline, own_deadline__lte=study.deadline
        )
        for code, own_deadline in overtaken.values_list("code", "own_deadline"):
            before = {"laboratory": Private(code), "own_deadline": Private(str(own_deadline))}
            after = {"laboratory": Private(code), "own_deadline": None}
            audit.record(study, coordinator, "laboratory.revised", before=before, after=after)
        overtaken.update(own_deadline=None)


def _record(study: Study, member: Membership, action: str, old: Study, names: list[str]) -> None:
    def audited(plan: Study, name: str) -> Any:
        value = getattr(plan, name)
        if name == "built_in_settings":
            return {key: Private(text) for key, text in value.items()}
        return Private(value) if name in ("title", "method", "organisation") else value

    if names:
        before, after = ({name: audited(plan, name) for name in names} for plan in (old, study))
        audit.record(study, member, action, before=before, after=after)


@transaction.atomic
def keep_assumptions(*, actor: User, study: Study, assumptions: dict[str, float | None]) -> None:
    """Store the planner's assumptions. Only its advice depends on them."""
    study = lock(study)
    member = require_role(actor, study, Role.COORDINATOR, Role.STATISTICIAN)
    require_state(study, *CHANGEABLE)
    if assumptions != study.assumptions:
        audit.record(study, member, "plan.assumed", before=study.assumptions, after=assumptions)
        study.assumptions = assumptions
        study.save(update_fields=["assumptions"])


@transaction.atomic
def comment_on_plan(*, actor: User, study: Study, text: str) -> None:
    study = lock(study)
    member = require_role(actor, study, Role.COORDINATOR, Role.STATISTICIAN, Role.PANEL)
    require_state(study, *CHANGEABLE)
    text = clean_message(text, "Write your comment.", field="text")
    if (last := study.plan_comments.last()) and (last.author, last.text) == (member, text):
        return
    study.plan_comments.create(author=member, text=text)
    audit.record(study, member, "plan.commented", after={"comment": Private(text)})
    if member.role != Role.COORDINATOR:
        link = site_link(reverse("studies:plan", args=[study.slug]))
        emails.write_to_role(
            study,
            Role.COORDINATOR,
            subject=f"A comment on the plan: {study.title}",
            body=f"{actor.name} writes:\n\n{text}\n\nThe plan: {link}\n",
            kind="comment",
        )
