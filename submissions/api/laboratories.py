"""Levels, laboratories and samples, as far as each role may know them."""

from collections import defaultdict
from typing import Any

from django.db.models import Max
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as fields
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.serializers import OutputSerializer, UTCDateTimeField
from studies import models
from studies.api.endpoints import EVERYONE, StudyAPIView
from studies.api.plan import NOT_FOR_LABORATORIES
from studies.models import Role
from studies.models.people import code_order
from studies.permissions import Access
from studies.progress import PLANNERS
from submissions.result_sheet import ResultSheet
from submissions.samples import LaboratorySample, hides_levels

REPORTERS = frozenset({Role.SUPERVISOR, Role.COORDINATOR})
NAMED = "For the laboratory and the coordinator alone."


class LevelSerializer(OutputSerializer):
    name = fields.CharField()
    description = fields.CharField(required=False, help_text=NOT_FOR_LABORATORIES)


class LaboratorySerializer(OutputSerializer):
    code = fields.CharField()
    status = fields.ChoiceField(models.Laboratory.Status.values)
    submission = fields.IntegerField(allow_null=True, help_text="The number of its latest.")
    name = fields.CharField(required=False, help_text=NAMED)
    deadline = UTCDateTimeField(required=False, allow_null=True, help_text=NAMED)


class LabelSerializer(OutputSerializer):
    sample = fields.CharField(help_text="The day or test, where one sample serves several.")
    replicate = fields.CharField()


class PlaceSerializer(OutputSerializer):
    """A place in the design, as the analysis has it."""

    level = fields.CharField()
    sample = fields.CharField()
    replicate = fields.CharField()


class SampleSerializer(OutputSerializer):
    code = fields.CharField(allow_null=True, help_text="Null for a level that has no samples.")
    level = fields.CharField(allow_null=True, help_text="Null if it is secret, or for practice.")
    practice = fields.BooleanField()
    replaces = fields.ListField(child=fields.CharField(), help_text="Its earlier codes.")
    labels = LabelSerializer(
        many=True, help_text="One for each result that is asked of a measurand."
    )
    place = PlaceSerializer(
        required=False, help_text="What the code stands for. For the coordinator alone."
    )


def known_laboratories(access: Access) -> list[models.Laboratory]:
    """Return them by code. Who reads results by code knows only those that have reported."""
    own = {laboratory.pk for laboratory in access.supervised}
    found = access.study.laboratories.annotate(latest=Max("submissions__number"))
    known = (
        laboratory
        for laboratory in found
        if access.is_coordinator
        or laboratory.pk in own
        or (laboratory.latest and access.reads_results)
    )
    return sorted(known, key=lambda laboratory: code_order(laboratory.code))


def is_named(access: Access, laboratory: models.Laboratory) -> bool:
    return access.is_coordinator or laboratory in access.supervised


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
        operation_id="laboratories",
        tags=["LaboratoryListView"],
        responses=LaboratorySerializer(many=True),
    )
    def get(self, request: Request, slug: str) -> Response:
        """The laboratories, by code.

        The coordinator gets all, and a supervisor their own. The statistician gets those that have
        reported, without names, and so does the panel once the report is sent.
        """
        return self.page(LaboratorySerializer, known_laboratories(self.access), self._describe)

    def _describe(self, laboratory: Any) -> dict[str, Any]:
        shown = {
            "code": laboratory.code,
            "status": laboratory.status,
            "submission": laboratory.latest,
        }
        if is_named(self.access, laboratory):
            shown |= {"name": laboratory.name, "deadline": laboratory.deadline}
        return shown


class SampleListView(StudyAPIView):
    rules = {"GET": REPORTERS}

    @extend_schema(
        operation_id="samples", tags=["LaboratoryListView"], responses=SampleSerializer(many=True)
    )
    def get(self, request: Request, slug: str, code: str) -> Response:
        """A laboratory's samples, and the results that are asked on each."""
        laboratory = self.access.laboratory(code)
        sheet = ResultSheet(laboratory, laboratory.submissions.last())
        labels: dict[LaboratorySample, dict[tuple[str, str], None]] = defaultdict(dict)
        for slot in sheet.slots:
            if not slot.extra:
                labels[slot.container][slot.part, slot.label] = None

        def describe(container: LaboratorySample) -> dict[str, Any]:
            shown: dict[str, Any] = {
                "code": container.code or None,
                "level": container.level_name or None,
                "practice": container.level is None,
                "replaces": container.codes[1:],
                "labels": [{"sample": s, "replicate": r} for s, r in labels[container]],
            }
            if self.access.is_coordinator and container.level:
                shown["place"] = {"level": container.level.name, **container.secret._asdict()}
            return shown

        return self.page(SampleSerializer, sheet.containers, describe)
