"""The API view of queries on results."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from studies.api.views import StudyAPIView
from submissions import models
from submissions.api.serializers.queries import QuerySerializer
from submissions.permissions import ASKERS, QUERY_READERS, visible_queries
from submissions.samples import hides_levels


class QueryListView(StudyAPIView):
    rules = {"GET": frozenset(QUERY_READERS)}

    @extend_schema(
        operation_id="queries", tags=["Laboratories"], responses=QuerySerializer(many=True)
    )
    def get(self, request: Request, slug: str) -> Response:
        """Questions on results, oldest first. A supervisor gets those to their own laboratory."""
        found = visible_queries(self.access).select_related("correction").order_by("pk")
        return self.page(QuerySerializer, found, self._describe)

    def _describe(self, query: models.Query) -> dict[str, Any]:
        shows_level = self.access.holds(*ASKERS) or not hides_levels(self.access.study)
        return vars(query) | {
            "laboratory": query.laboratory.code,
            "measurand": query.measurand.name,
            "level": query.level.name if shows_level else None,
            "submission": query.correction.number if query.correction else None,
        }
