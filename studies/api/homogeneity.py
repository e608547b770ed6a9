"""The homogeneity checks of a study's materials."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers as fields
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.serializers import DecimalStringField, OutputSerializer, UTCDateTimeField
from ringtrial.engine.homogeneity import HomogeneityVerdict
from studies import models
from studies.api.endpoints import StudyAPIView
from studies.progress import PLANNERS


class ContainerSerializer(OutputSerializer):
    label = fields.CharField()  # type: ignore[assignment]
    results = fields.ListField(child=DecimalStringField())


class HomogeneityCheckSerializer(OutputSerializer):
    measurand = fields.CharField()
    level = fields.CharField()
    unit = fields.CharField()
    entered_at = UTCDateTimeField()
    containers = ContainerSerializer(many=True)
    sigma_R = DecimalStringField(
        help_text="The reproducibility standard deviation that was expected."
    )
    mean = fields.FloatField()
    s_w = fields.FloatField(help_text="The standard deviation within containers.")
    s_s = fields.FloatField(help_text="The standard deviation between containers.")
    s_critical = fields.FloatField(help_text="The material fails if `s_s` exceeds this.")
    verdict = fields.ChoiceField([verdict.value for verdict in HomogeneityVerdict])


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
        return self.page(HomogeneityCheckSerializer, found, _describe)


def _describe(check: models.HomogeneityCheck) -> dict[str, Any]:
    names = ("sigma_R", "mean", "s_w", "s_s", "s_critical")
    return {name: getattr(check.outcome, name) for name in names} | {
        "measurand": check.measurand.name,
        "level": check.level.name,
        "unit": check.unit,
        "entered_at": check.entered_at,
        "containers": list(map(vars, check.outcome.containers)),
        "verdict": check.outcome.verdict.value,
    }
