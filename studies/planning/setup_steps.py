"""The steps from a new draft to open collection."""

from dataclasses import dataclass

from django.db.models import Exists, OuterRef, QuerySet
from django.urls import reverse

from ringtrial.reading.typography import listing
from studies.models import Invitation, Laboratory, Membership, Role, Study
from studies.planning.scope_summary import by_measurand
from studies.scope import Scope


@dataclass(frozen=True)
class SetupStep:
    label: str
    url: str
    detail: str
    done: bool


def uninvited(study: Study) -> QuerySet[Laboratory]:
    """Return the laboratories that take part, but have neither a supervisor nor a working link."""
    members = Membership.objects.current().filter(laboratory=OuterRef("pk"))
    links = Invitation.objects.working().filter(laboratory=OuterRef("pk"))
    return study.laboratories.filter(
        ~Exists(members), ~Exists(links), status__in=Laboratory.TAKING_PART
    )


def steps(study: Study) -> list[SetupStep]:
    def url(name: str, *arguments: str) -> str:
        return reverse(f"studies:{name}", args=[study.slug, *arguments])

    listed, lacking = study.laboratories.count(), uninvited(study).count()
    links = study.invitations.working()
    roles = {
        role
        for people in (study.memberships.current(), links)
        for role in people.order_by().values_list("role", flat=True).distinct()
    }
    return [
        SetupStep(
            "Add the laboratories",
            url("add_laboratories"),
            f"{listed:,} on the list."
            if listed
            else "Type them, or paste them from a spreadsheet.",
            listed > 0,
        ),
        SetupStep(
            "Invite the supervisors",
            url("invite", Role.SUPERVISOR) if lacking else url("participants"),
            f"{lacking:,} still to invite." if lacking else "One person at each laboratory.",
            listed > 0 and not lacking,
        ),
        SetupStep(
            "Appoint the statistician",
            url("invite", Role.STATISTICIAN),
            "Invite someone, or take the role yourself.",
            Role.STATISTICIAN in roles,
        ),
        SetupStep(
            "Invite the panel",
            url("invite", Role.PANEL),
            "They can comment on the plan now, and sign the report at the end.",
            Role.PANEL in roles,
        ),
        *_unmeasured(study),
    ]


def _unmeasured(study: Study) -> list[SetupStep]:
    measurands = by_measurand(Scope(study))
    names = [each.measurand.name for each in measurands if not each.laboratories]
    if len(names) in (0, len(measurands)):
        return []
    url = reverse("submissions:assignments", args=[study.slug])
    detail = f"None has been ticked for {listing(names, most=5)}."
    return [SetupStep("Find laboratories for every measurand", url, detail, False)]
