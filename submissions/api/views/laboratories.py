"""API views of levels, laboratories, their samples and the queries put to them."""

from collections import defaultdict
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from studies.api.views import EVERYONE, StudyAPIView, describe_briefing
from studies.briefing import Briefing
from studies.permissions import PLANNERS
from studies.scope import Scope
from submissions.api.serializers.laboratories import (
    LaboratorySerializer,
    LevelSerializer,
    QuerySerializer,
    SampleSerializer,
)
from submissions.models import Query
from submissions.permissions import (
    ASKERS,
    QUERY_READERS,
    REPORTERS,
    known_laboratories,
    may_know_name,
    visible_queries,
)
from submissions.query_outcomes import CORRECTED_ELSEWHERE, corrected_elsewhere
from submissions.result_sheet import ResultSheet
from submissions.samples import LaboratorySample, hides_levels

TAGS = ["Laboratories"]


class LevelListView(StudyAPIView):
    rules = {"GET": EVERYONE}

    @extend_schema(operation_id="levels", tags=["Studies"], responses=LevelSerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        """The materials, in the study's order. A supervisor gets none if replicates are coded."""
        study = self.access.study
        if self.access.holds(*PLANNERS):
            return self.page(LevelSerializer, study.levels.all(), vars)
        return self.page(
            LevelSerializer, [] if hides_levels(study) else study.levels.values("name"), dict
        )


class LaboratoryListView(StudyAPIView):
    rules = {"GET": EVERYONE}

    @extend_schema(
        operation_id="laboratories", tags=TAGS, responses=LaboratorySerializer(many=True)
    )
    def get(self, request: Request, slug: str) -> Response:
        """The laboratories, by code.

        The coordinator gets all, and a supervisor their own. The statistician gets those that have
        reported, without names, and so does the panel once the report is sent.
        """
        self.scope = Scope(self.access.study)
        return self.page(LaboratorySerializer, known_laboratories(self.access), self._describe)

    def _describe(self, laboratory: Any) -> dict[str, Any]:
        data = {
            "code": laboratory.code,
            "status": laboratory.status,
            "submission": laboratory.latest,
        }
        if may_know_name(self.access, laboratory):
            data |= {
                "name": laboratory.name,
                "deadline": laboratory.deadline,
                "measurands": [each.name for each in self.scope.measurands_of(laboratory)],
                "address": vars(laboratory.address),
                "dispatched_on": laboratory.dispatched_on,
                "courier": laboratory.courier,
                "tracking_number": laboratory.tracking_number,
            }
        return data


class SampleListView(StudyAPIView):
    rules = {"GET": REPORTERS}

    @extend_schema(operation_id="samples", tags=TAGS, responses=SampleSerializer(many=True))
    def get(self, request: Request, slug: str, code: str) -> Response:
        """A laboratory's samples, and the results that are asked on each."""
        laboratory = self.access.laboratory(code)
        sheet = ResultSheet(laboratory, laboratory.submissions.last())
        briefing = Briefing(self.access.study)
        labels: dict[LaboratorySample, dict[tuple[str, str], None]] = defaultdict(dict)
        for slot in sheet.slots:
            if not slot.extra:
                labels[slot.container][slot.part, slot.label] = None

        def describe(container: LaboratorySample) -> dict[str, Any]:
            data: dict[str, Any] = {
                "code": container.code or None,
                "level": container.level_name or None,
                "practice": container.level is None,
                "replaces": container.codes[1:],
                "measurands": [
                    each.name
                    for each in sheet.measurands
                    if sheet.scope.asks(laboratory, each, container.level)
                ],
                "labels": [{"sample": s, "replicate": r} for s, r in labels[container]],
                "briefing": describe_briefing(briefing, laboratory, container.level),
            }
            if self.access.is_coordinator and container.level:
                data["place"] = {"level": container.level.name, **container.secret._asdict()}
            return data

        needed = [each for each in sheet.containers if briefing.scope.needs(laboratory, each.level)]
        return self.page(SampleSerializer, needed, describe)


class QueryListView(StudyAPIView):
    rules = {"GET": frozenset(QUERY_READERS)}

    @extend_schema(
        operation_id="queries", tags=["Laboratories"], responses=QuerySerializer(many=True)
    )
    def get(self, request: Request, slug: str) -> Response:
        """Questions on results, oldest first. A supervisor gets those to their own laboratory."""
        found = visible_queries(self.access).select_related("correction").order_by("pk")
        self.elsewhere = corrected_elsewhere(found.all()) if self.access.holds(*ASKERS) else set()
        return self.page(QuerySerializer, found, self._describe)

    def _describe(self, query: Query) -> dict[str, Any]:
        shows_level = self.access.holds(*ASKERS) or not hides_levels(self.access.study)
        return vars(query) | {
            "laboratory": query.laboratory.code,
            "measurand": query.measurand.name,
            "level": query.level.name if shows_level else None,
            "outcome": CORRECTED_ELSEWHERE if query in self.elsewhere else query.outcome,
            "submission": query.correction.number if query.correction else None,
        }
