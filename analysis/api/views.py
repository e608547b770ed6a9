"""API views of decisions, runs and blanks."""

import json
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.views import Rule
from analysis import models
from analysis.api.serializers import (
    BlankSerializer,
    DecisionSerializer,
    RunSerializer,
    RunSummarySerializer,
)
from analysis.blanks import blanks_of
from analysis.measurand_state import decisions_in_force
from analysis.permissions import READERS, require_reader
from analysis.runs import catch_up
from ringtrial.engine.blanks import BlankLevel
from studies.api.views import StudyAPIView

TAGS = ["Analysis"]


class AnalysisAPIView(StudyAPIView):
    rules = {"GET": frozenset(READERS)}

    def check_access(self, rule: Rule) -> None:
        super().check_access(rule)
        require_reader(self.access)

    def runs(self) -> tuple[QuerySet[models.Run], set[int]]:
        """Return the numbered runs, and which are current, first queueing what is missing."""
        current = {run.pk for _, run in catch_up(self.access.study) if run}
        found = models.Run.objects.filter(measurand__study=self.access.study).exclude(number=None)
        return found.select_related("measurand", "job"), current


def _run(run: models.Run, current: set[int]) -> dict[str, Any]:
    failed = run.problem or (run.job and run.job.failed)
    state = "done" if run.ready else "failed" if failed else "waiting"
    return vars(run) | {"measurand": run.measurand, "current": run.pk in current, "state": state}


class DecisionListView(AnalysisAPIView):
    @extend_schema(operation_id="decisions", tags=TAGS, responses=DecisionSerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        """Every decision and withdrawal, oldest first."""
        study = self.access.study
        in_force = set(decisions_in_force(study).values_list("pk", flat=True))
        found = models.Decision.objects.filter(measurand__study=study)

        def describe(decision: models.Decision) -> dict[str, Any]:
            return vars(decision) | {
                "measurand": decision.measurand,
                "laboratory": decision.laboratory.code,
                "level": decision.level,
                "replaces": decision.replaces_id,
                "in_force": decision.pk in in_force,
            }

        return self.page(
            DecisionSerializer, found.select_related("measurand", "laboratory", "level"), describe
        )


class RunListView(AnalysisAPIView):
    @extend_schema(operation_id="runs", tags=TAGS, responses=RunSummarySerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        """The analyses of every measurand, oldest first. New results start a new one."""
        found, current = self.runs()
        brief = found.defer("output", "findings", "options")
        return self.page(RunSummarySerializer, brief, lambda run: _run(run, current))


class RunDetailView(AnalysisAPIView):
    @extend_schema(operation_id="run", tags=TAGS, responses=RunSerializer)
    def get(self, request: Request, slug: str, id: int) -> Response:
        """One analysis, with the results that it was given and every statistic, unrounded."""
        found, current = self.runs()
        run = get_object_or_404(found, pk=id)
        output = json.loads(run.output) if run.ready else None
        return Response(RunSerializer(_run(run, current) | {"output": output}).data)


class BlankListView(AnalysisAPIView):
    @extend_schema(operation_id="blanks", tags=TAGS, responses=BlankSerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        """The results on each level that is a blank for a measurand. No run includes them."""
        return self.page(BlankSerializer, blanks_of(self.access.study), _blank)


def _blank(blank: BlankLevel) -> dict[str, Any]:
    results = [
        vars(each) | {"laboratory": each.lab, "counted_as": each.verdict} for each in blank.results
    ]
    return vars(blank) | {"counts": blank.counts._asdict(), "results": results}
