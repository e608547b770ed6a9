"""Warnings on giving someone a role: a supervisor with a second role, or a confined account."""

from collections import defaultdict
from collections.abc import Sequence

from accounts.models import User
from ringtrial.audit_chain import digest
from ringtrial.engine.messages import Message, MessageTemplate
from studies.actions.invitations import Invitee, is_confined
from studies.models import Role, Study

HAS_DUAL_ROLE = MessageTemplate(
    "roles.dual",
    "{email} is both a supervisor and {roles}, and so can see other laboratories' results before "
    "the report is approved. The report will say so.",
)
WOULD_HAVE_DUAL_ROLE = MessageTemplate(
    "roles.dual_if_invited",
    "{email} would be both a supervisor and {roles}, and so can see other laboratories' results "
    "before the report is approved. The report will say so.",
)
CONFINED = MessageTemplate(
    "roles.confined",
    "{email} has an account that is confined to another study, because it was made from a copied "
    "link. It cannot join by a copied link until the administrator confirms the address.",
)


def by_key(warnings: Sequence[Message]) -> dict[str, Message]:
    """Key warnings by what they are about, so that a form can post back which ones it showed."""
    return {digest([warning.kind, warning.values]): warning for warning in warnings}


def dual_role_warnings(study: Study) -> list[Message]:
    dual = _dual_roles(study).items()
    return [HAS_DUAL_ROLE(email=email, roles=_in_words(roles)) for email, roles in dual]


def invitation_warnings(
    study: Study, invitees: Sequence[Invitee], *, copied: bool
) -> list[Message]:
    addresses, present = {invitee.email for invitee in invitees}, _dual_roles(study)
    warnings = [
        WOULD_HAVE_DUAL_ROLE(email=email, roles=_in_words(roles))
        for email, roles in _dual_roles(study, invitees).items()
        if roles != present.get(email)
    ]
    # A link that comes by mail proves the address, which ends the account's confinement.
    return warnings + (confinement_warnings(study, addresses) if copied else [])


def confinement_warnings(study: Study, addresses: set[str]) -> list[Message]:
    unverified = User.objects.filter(email__in=addresses, verified_at=None)
    return [CONFINED(email=user.email) for user in unverified if is_confined(user, study)]


def _dual_roles(study: Study, invitees: Sequence[Invitee] = ()) -> dict[str, set[str]]:
    """Return, by address, the roles of each supervisor who holds or is offered another role."""
    roles: dict[str, set[str]] = defaultdict(set)
    for email, role in (
        *study.memberships.current().values_list("user__email", "role"),
        *study.invitations.working().values_list("email", "role"),
        *((invitee.email, invitee.role) for invitee in invitees),
    ):
        roles[email].add(role)
    return {email: held for email, held in roles.items() if held > {Role.SUPERVISOR}}


def _in_words(roles: set[str]) -> str:
    others = [role for role in Role if role in roles and role != Role.SUPERVISOR]
    return " and ".join(f"a {role.label.lower()}" for role in others)
