"""Who may do and see what in a study. An outsider gets 404; a member without the right, 403."""

from dataclasses import dataclass

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404
from django.utils.text import get_text_list

from accounts.exceptions import Refused
from accounts.models import User
from studies.models import Laboratory, Membership, Role, State, Study
from studies.states import lock, require_state

PLANNERS = (Role.COORDINATOR, Role.STATISTICIAN, Role.PANEL)  # who may read the plan


@dataclass(frozen=True)
class Access:
    """One person in one study, seeing what any of their roles allows."""

    user: User
    study: Study
    memberships: tuple[Membership, ...]

    def holds(self, *roles: Role) -> bool:
        return any(membership.role in roles for membership in self.memberships)

    @property
    def is_coordinator(self) -> bool:
        return self.holds(Role.COORDINATOR)

    @property
    def is_statistician(self) -> bool:
        return self.holds(Role.STATISTICIAN)

    @property
    def is_panel_member(self) -> bool:
        return self.holds(Role.PANEL)

    @property
    def reads_results(self) -> bool:
        """Whether every laboratory's results may be read, by code."""
        sent = self.study.state in (State.REVIEW, State.APPROVED)
        return self.holds(Role.STATISTICIAN, Role.COORDINATOR) or (self.is_panel_member and sent)

    @property
    def supervised(self) -> list[Laboratory]:
        return [membership.laboratory for membership in self.memberships if membership.laboratory]

    def acting_as(self, *roles: Role) -> Membership:
        """Return the membership of the first of these roles that the person holds."""
        for role in roles:
            for membership in self.memberships:
                if membership.role == role:
                    return membership
        names = ["panel" if role == Role.PANEL else role.value for role in roles]
        raise PermissionDenied(f"This is for the study's {get_text_list([*names])}.")

    def acting_for(self, laboratory: Laboratory) -> Membership:
        """Return the laboratory's supervisor or, failing that, the coordinator acting on its behalf."""
        for membership in self.memberships:
            if membership.laboratory_id == laboratory.pk:
                return membership
        if laboratory.study_id == self.study.pk and self.is_coordinator:
            return self.acting_as(Role.COORDINATOR)
        raise Http404

    def named_laboratories(self) -> QuerySet[Laboratory]:
        """Return the laboratories whose names, people and files this person may see."""
        if self.is_coordinator:
            return self.study.laboratories.all()
        return self.study.laboratories.filter(
            pk__in=[laboratory.pk for laboratory in self.supervised]
        )

    def laboratory(self, code: str) -> Laboratory:
        """Return one of those. Another's laboratory and one that does not exist answer alike."""
        named = self.named_laboratories()
        if laboratory := named.filter(code=code).first():
            return laboratory
        if recoded := named.filter(withdrawn_codes__code=code).first():
            raise Refused(
                f"The laboratory code {code} has been withdrawn. {recoded.name} now has the code "
                f"{recoded.code}."
            )
        raise Http404


def studies_of(user: User) -> QuerySet[Study]:
    return Study.objects.filter(
        pk__in=Membership.objects.current().filter(user=user).values("study")
    )


def access_to(user: User, study: Study) -> Access:
    memberships = tuple(study.memberships.current().filter(user=user).select_related("laboratory"))
    if not memberships or not user.is_active:
        raise Http404
    return Access(user, study, memberships)


def require_role(actor: User, study: Study, *roles: Role) -> Membership:
    return access_to(actor, study).acting_as(*roles)


def lock_as_coordinator(actor: User, study: Study, *states: State) -> tuple[Study, Membership]:
    """Begin a coordinator's action: lock the study, then check the role and the state."""
    study = lock(study)
    coordinator = require_role(actor, study, Role.COORDINATOR)
    require_state(study, *states)
    return study, coordinator
