"""What the coordinator should know before giving someone a role."""

from collections import defaultdict
from collections.abc import Sequence

from accounts.models import User
from studies.actions.invitations import Invitee, is_confined
from studies.models import Role, Study


def dual_role_warnings(study: Study, more: Sequence[Invitee] = ()) -> dict[str, str]:
    """Return a warning, by address, for each supervisor who has or is offered another role."""
    links = study.invitations.working()
    roles: dict[str, set[str]] = defaultdict(set)
    for email, role in (
        *study.memberships.current().values_list("user__email", "role"),
        *links.values_list("email", "role"),
        *((invitee.email, invitee.role) for invitee in more),
    ):
        roles[email].add(role)
    return {
        email: f"{email} is both a supervisor and {_named(held)}, and so can see other "
        "laboratories' results before the report is approved. The report will say so."
        for email, held in roles.items()
        if Role.SUPERVISOR in held and len(held) > 1
    }


def _named(roles: set[str]) -> str:
    others = [role for role in Role if role in roles and role != Role.SUPERVISOR]
    return " and ".join(f"a {role.label.lower()}" for role in others)


def invitation_warnings(study: Study, invitees: Sequence[Invitee], *, copied: bool) -> list[str]:
    addresses, known = {invitee.email for invitee in invitees}, dual_role_warnings(study)
    warnings = [
        text.replace(" is both ", " would be both ", 1)
        for email, text in dual_role_warnings(study, invitees).items()
        if email in addresses and text != known.get(email)
    ]
    # A link that comes by mail proves the address, and so sets the account free.
    return warnings + (confinement_warnings(study, addresses) if copied else [])


def confinement_warnings(study: Study, addresses: set[str]) -> list[str]:
    return [
        f"{user.email} has an account that is confined to another study, because it was made from a "
        "copied link. It cannot join by a copied link until the administrator confirms the address."
        for user in User.objects.filter(email__in=addresses, verified_at=None)
        if is_confined(user, study)
    ]
