"""Who gets a laboratory's mail, and which laboratories no mail reaches."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Max, Q

from accounts.models import User
from jobs.models import Job
from studies.models import Invitation, Laboratory, Letter, Membership


@dataclass(frozen=True)
class Recipient:
    address: str
    invitation: Invitation | None = None  # of someone who has not joined


@dataclass(frozen=True)
class UnreachableLaboratory:
    laboratory: Laboratory
    failed: list[str]  # the addresses whose last mail failed; none if nobody is invited


def recipients_of(laboratories: Sequence[Laboratory]) -> dict[Laboratory, list[Recipient]]:
    """Return each laboratory's supervisors or, until one joins, those who are invited.

    An invitation counts though its link has expired, but not once it is revoked. A listed contact
    gets nothing: a letter lets its reader join, and only the coordinator decides who may.
    """
    joined: dict[int | None, list[Recipient]] = {}
    members = Membership.objects.current().filter(laboratory__in=laboratories, user__is_active=True)
    for pk, address in members.values_list("laboratory", "user__email"):
        joined.setdefault(pk, []).append(Recipient(address))
    invited: dict[int | None, list[Recipient]] = {}
    deactivated = User.objects.filter(is_active=False).values("email")
    invitations = Invitation.objects.unanswered().filter(laboratory__in=laboratories)
    for each in invitations.exclude(email__in=deactivated):
        invited.setdefault(each.laboratory_id, []).append(Recipient(each.email, each))
    return {each: joined.get(each.pk) or invited.get(each.pk, []) for each in laboratories}


def addresses_of(recipients: dict[Laboratory, list[Recipient]]) -> list[str]:
    """Return each address once."""
    return list(dict.fromkeys(each.address for people in recipients.values() for each in people))


def unreachable(recipients: dict[Laboratory, list[Recipient]]) -> list[UnreachableLaboratory]:
    """Return the laboratories with no recipient, or where the last mail to each one failed."""
    lost = Q(mail__sent_at=None, mail__job__state=Job.State.FAILED)
    latest = (
        Letter.objects.filter(laboratory__in=list(recipients))
        .order_by()
        .values_list("laboratory", "mail__to")
        .annotate(
            failed=Max("pk", filter=lost, default=0),
            sent=Max("pk", filter=Q(mail__sent_at__isnull=False), default=0),
        )
    )
    failing = {(pk, address) for pk, address, failed, sent in latest if failed > sent}
    return [
        UnreachableLaboratory(laboratory, [each.address for each in people])
        for laboratory, people in recipients.items()
        if all((laboratory.pk, each.address) in failing for each in people)
    ]
