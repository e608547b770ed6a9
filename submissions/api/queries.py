from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers as fields
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.serializers import OutputSerializer, UTCDateTimeField
from studies.api.endpoints import StudyAPIView
from submissions import models
from submissions.actions.queries import ASKERS
from submissions.samples import hides_levels
from submissions.views.queries import READERS, visible


class QuerySerializer(OutputSerializer):
    id = fields.IntegerField()
    laboratory = fields.CharField(help_text="Its code.")
    measurand = fields.CharField()
    level = fields.CharField(allow_null=True, help_text="Null if it is secret.")
    text = fields.CharField()
    measure_again = fields.BooleanField()
    asked_at = UTCDateTimeField()
    outcome = fields.ChoiceField(models.Query.Outcome.values)
    answer = fields.CharField()
    answered_at = UTCDateTimeField(allow_null=True)
    submission = fields.IntegerField(allow_null=True, help_text="The correction that answered it.")


class QueryListView(StudyAPIView):
    rules = {"GET": frozenset(READERS)}

    @extend_schema(
        operation_id="queries", tags=["Laboratories"], responses=QuerySerializer(many=True)
    )
    def get(self, request: Request, slug: str) -> Response:
        """Questions on results, oldest first. A supervisor gets those to their own laboratory."""
        found = visible(self.access).select_related("correction").order_by("pk")
        return self.page(QuerySerializer, found, self._describe)

    def _describe(self, query: models.Query) -> dict[str, Any]:
        shows_level = self.access.holds(*ASKERS) or not hides_levels(self.access.study)
        return vars(query) | {
            "laboratory": query.laboratory.code,
            "measurand": query.measurand.name,
            "level": query.level.name if shows_level else None,
            "submission": query.correction.number if query.correction else None,
        }
