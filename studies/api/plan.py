"""Studies and their measurands."""

from collections.abc import Collection
from typing import Any

from django.db.models import Prefetch
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as fields
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.serializers import DecimalStringField, OutputSerializer, UTCDateTimeField
from accounts.api.views import BaseAPIView
from studies import models
from studies.api.endpoints import EVERYONE, StudyAPIView, within_reach
from studies.methods import METHODS
from studies.progress import PLANNERS

NOT_FOR_LABORATORIES = "Not shown to a supervisor."


class PlanSerializer(OutputSerializer):
    design = fields.CharField()
    samples = fields.IntegerField(help_text="Samples, tests or days in a cell.")
    replicates = fields.IntegerField(help_text="Results on each.")
    coded_replicates = fields.BooleanField()
    procedure = fields.CharField(help_text="For outliers, such as `iso5725` or `e691` (ASTM E691).")
    deadline = UTCDateTimeField(allow_null=True)


class StudySerializer(OutputSerializer):
    slug = fields.CharField()
    title = fields.CharField()
    method = fields.CharField()
    organisation = fields.CharField()
    state = fields.ChoiceField(models.State.values)
    archived = fields.BooleanField()
    time_zone = fields.CharField()
    roles = fields.ListField(child=fields.ChoiceField(models.Role.values), help_text="Your own.")
    readings = fields.ListField(
        child=fields.CharField(), help_text="What a built-in method computes each result from."
    )
    plan = PlanSerializer(required=False, help_text=NOT_FOR_LABORATORIES)


class TargetSerializer(OutputSerializer):
    level = fields.CharField()
    decimals = fields.IntegerField(allow_null=True)
    reference = DecimalStringField(allow_null=True)
    reference_uncertainty = DecimalStringField(allow_null=True)
    plausible_low = DecimalStringField(allow_null=True)
    plausible_high = DecimalStringField(allow_null=True)


class MeasurandSerializer(OutputSerializer):
    name = fields.CharField()
    unit = fields.CharField()
    decimals = fields.IntegerField(allow_null=True, help_text="To report.")
    mass_fraction = DecimalStringField(
        required=False,
        allow_null=True,
        help_text=f"Of a result of 1, if it is a concentration with a HorRat. {NOT_FOR_LABORATORIES}",
    )
    targets = TargetSerializer(many=True, required=False, help_text=NOT_FOR_LABORATORIES)


def _study(study: models.Study, roles: Collection[str]) -> dict[str, Any]:
    method = METHODS.get(study.built_in)
    shown = vars(study) | {
        "archived": study.archived_at is not None,
        "roles": [role for role in models.Role.values if role in roles],
        "readings": list(method.readings) if method else [],
    }
    return shown | {"plan": vars(study)} if set(roles) & set(PLANNERS) else shown


class StudyListView(BaseAPIView):
    rules = {"GET": "signed in"}

    @extend_schema(
        operation_id="studies", tags=["StudyListView"], responses=StudySerializer(many=True)
    )
    def get(self, request: Request) -> Response:
        """The studies in which you have a role, oldest first."""
        held = list(self.user.memberships.current().values_list("study", "role"))
        return self.page(
            StudySerializer,
            within_reach(self).order_by("pk"),
            lambda study: _study(study, [role for pk, role in held if pk == study.pk]),
        )


class StudyDetailView(StudyAPIView):
    rules = {"GET": EVERYONE}

    @extend_schema(operation_id="study", tags=["StudyListView"], responses=StudySerializer)
    def get(self, request: Request, slug: str) -> Response:
        """One study."""
        roles = [membership.role for membership in self.access.memberships]
        return Response(StudySerializer(_study(self.access.study, roles)).data)


class MeasurandListView(StudyAPIView):
    rules = {"GET": EVERYONE}

    @extend_schema(
        operation_id="measurands", tags=["StudyListView"], responses=MeasurandSerializer(many=True)
    )
    def get(self, request: Request, slug: str) -> Response:
        """What is measured, in the study's order."""
        found = self.access.study.measurands.all()
        if not self.access.holds(*PLANNERS):
            return self.page(MeasurandSerializer, found, vars)
        targets = models.Target.objects.select_related("level").order_by("level__position")
        fractions = models.Concentration.objects.mass_fractions(found)

        def describe(measurand: models.Measurand) -> dict[str, Any]:
            own = [vars(each) | {"level": each.level.name} for each in measurand.targets.all()]
            return vars(measurand) | {"mass_fraction": fractions.get(measurand.pk), "targets": own}

        return self.page(
            MeasurandSerializer, found.prefetch_related(Prefetch("targets", targets)), describe
        )
