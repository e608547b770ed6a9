"""API views of studies, measurands and homogeneity checks, and the base of every study's views."""

from collections.abc import Collection
from typing import Any

from django.db.models import Prefetch, QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.views import BaseAPIView, Rule
from studies import models
from studies.api.serializers import HomogeneityCheckSerializer, MeasurandSerializer, StudySerializer
from studies.briefing import Briefing, ParcelNote
from studies.methods import METHODS
from studies.models import Role, Study
from studies.permissions import PLANNERS, Access, access_to, studies_of
from studies.scope import Scope

EVERYONE = frozenset(Role)
TAGS = ["Studies"]


def reachable_studies(view: BaseAPIView) -> QuerySet[Study]:
    found = studies_of(view.user)
    return found if view.only_study is None else found.filter(pk=view.only_study)


class StudyAPIView(BaseAPIView):
    """Admits the roles in its `rules`, as `study_page` does."""

    access: Access

    def check_access(self, rule: Rule) -> None:
        study = get_object_or_404(reachable_studies(self), slug=self.kwargs["slug"])
        self.access = access_to(self.user, study)
        self.access.acting_as(*(role for role in Role if role in rule))


def _describe_study(study: models.Study, roles: Collection[str]) -> dict[str, Any]:
    method = METHODS.get(study.built_in)
    data = vars(study) | {
        "archived": study.archived_at is not None,
        "roles": [role for role in models.Role.values if role in roles],
        "readings": list(method.readings) if method else [],
    }
    return data | {"plan": vars(study)} if set(roles) & set(PLANNERS) else data


def describe_briefing(
    briefing: Briefing, laboratory: models.Laboratory, level: models.Level | None
) -> dict[str, Any]:
    """Return what a laboratory is told of one sample. A practice sample has no level."""
    asked = briefing.scope.measurands_of(laboratory, level)
    note = briefing.of_sample(level, laboratory)
    parcel = briefing.of_parcel(laboratory) if level else ParcelNote([], [])
    return {
        "matrix": note.matrix,
        "possible_matrices": note.matrices,
        "parcel_matrices": parcel.matrices,
        "ranges": [
            each._asdict() for each in parcel.ranges + note.ranges if each.measurand in asked
        ],
    }


class StudyListView(BaseAPIView):
    rules = {"GET": "signed in"}

    @extend_schema(operation_id="studies", tags=TAGS, responses=StudySerializer(many=True))
    def get(self, request: Request) -> Response:
        """The studies in which you have a role, oldest first."""
        memberships = list(self.user.memberships.current().values_list("study", "role"))
        return self.page(
            StudySerializer,
            reachable_studies(self).order_by("pk"),
            lambda study: _describe_study(
                study, [role for pk, role in memberships if pk == study.pk]
            ),
        )


class StudyDetailView(StudyAPIView):
    rules = {"GET": EVERYONE}

    @extend_schema(operation_id="study", tags=TAGS, responses=StudySerializer)
    def get(self, request: Request, slug: str) -> Response:
        """One study."""
        roles = [membership.role for membership in self.access.memberships]
        return Response(StudySerializer(_describe_study(self.access.study, roles)).data)


class MeasurandListView(StudyAPIView):
    rules = {"GET": EVERYONE}

    @extend_schema(operation_id="measurands", tags=TAGS, responses=MeasurandSerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        """What is measured, in the study's order."""
        found = self.access.study.measurands.all()
        if not self.access.holds(*PLANNERS):
            return self.page(MeasurandSerializer, found, vars)
        targets = models.Target.objects.select_related("level").order_by("level__position")
        fractions = models.Concentration.objects.mass_fractions(found)
        scope = Scope(self.access.study)

        def describe(measurand: models.Measurand) -> dict[str, Any]:
            of_measurand = [
                vars(each) | {"level": each.level.name, "use": scope.use(measurand, each.level)}
                for each in measurand.targets.all()
            ]
            return vars(measurand) | {
                "mass_fraction": fractions.get(measurand.pk),
                "targets": of_measurand,
            }

        return self.page(
            MeasurandSerializer, found.prefetch_related(Prefetch("targets", targets)), describe
        )


class HomogeneityCheckListView(StudyAPIView):
    rules = {"GET": frozenset(PLANNERS)}

    @extend_schema(
        operation_id="homogeneity",
        tags=["Studies"],
        responses=HomogeneityCheckSerializer(many=True),
    )
    def get(self, request: Request, slug: str) -> Response:
        """The homogeneity checks in force, by measurand and level."""
        found = models.HomogeneityCheck.objects.in_force(self.access.study)
        return self.page(HomogeneityCheckSerializer, found, _describe_check)


def _describe_check(check: models.HomogeneityCheck) -> dict[str, Any]:
    names = ("sigma_R", "mean", "s_w", "s_s", "s_critical")
    return {name: getattr(check.outcome, name) for name in names} | {
        "measurand": check.measurand.name,
        "level": check.level.name,
        "unit": check.unit,
        "entered_at": check.entered_at,
        "containers": list(map(vars, check.outcome.containers)),
        "verdict": check.outcome.verdict.value,
    }
