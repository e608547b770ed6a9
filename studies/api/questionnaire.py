"""The API of the questionnaire, its answers and the study's documents."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import fields
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.idempotency import KEY_PARAMETER, IdempotentRequest
from accounts.api.serializers import (
    DECIMAL,
    DecimalStringField,
    InputSerializer,
    OutputSerializer,
    StrictCharField,
)
from accounts.exceptions import Refused
from ringtrial.reading.typography import quote
from studies.actions.answers import record_answers
from studies.api.views import EVERYONE, StudyAPIView
from studies.downloads import download
from studies.models import File, Laboratory, QuestionnaireItem, Role
from studies.models.people import code_order
from studies.questionnaire import AnswerGrid, AnswerKey, OwnAnswers, Prompt, reporting_laboratories
from studies.states import lock

TAGS = ["Questionnaire"]


class QuestionnaireItemSerializer(OutputSerializer):
    id = fields.IntegerField()
    text = fields.CharField()
    kind = fields.ChoiceField(QuestionnaireItem.Kind.values)
    unit = fields.CharField(help_text="Of a number, unless it is `in_measurand_unit`.")
    in_measurand_unit = fields.BooleanField()
    choices = fields.ListField(child=fields.CharField())
    per_measurand = fields.BooleanField(help_text="Whether it is asked for each measurand.")
    stage = fields.ChoiceField(
        QuestionnaireItem.Stage.values, help_text="One that is `closed` takes no more answers."
    )
    required = fields.BooleanField()  # type: ignore[assignment]
    in_report = fields.BooleanField()


class PromptSerializer(OutputSerializer):
    question = fields.IntegerField(help_text="Its `id`.")
    measurand = fields.CharField(allow_null=True)


class QuestionnaireAnswerSerializer(PromptSerializer):
    laboratory = fields.CharField(help_text="Its code.")
    text = fields.CharField(help_text="As it was typed.")
    value = DecimalStringField(allow_null=True, help_text="Of a number.")
    unit = fields.CharField()


class NewAnswerSerializer(InputSerializer):
    question = fields.IntegerField(help_text="Its `id`.")
    measurand = StrictCharField(required=False, allow_null=True)
    text = StrictCharField(
        allow_blank=True,
        help_text='A number is a string with a decimal point, or "n/a". "" takes an answer back.',
    )


class NewAnswersSerializer(InputSerializer):
    answers = NewAnswerSerializer(many=True, allow_empty=False)


class AnswersReceiptSerializer(OutputSerializer):
    lacking = PromptSerializer(many=True, help_text="Required answers that are not yet given.")
    warnings = fields.ListField(child=fields.CharField())


class StudyDocumentSerializer(OutputSerializer):
    name = fields.CharField()
    is_method = fields.BooleanField()
    size = fields.IntegerField(help_text="In bytes.")
    sha256 = fields.CharField()
    url = fields.CharField(help_text="The path at which it is downloaded.")


def _place(prompt: Prompt) -> dict[str, Any]:
    return {"question": prompt.item.pk, "measurand": prompt.measurand and prompt.measurand.name}


class QuestionnaireItemListView(StudyAPIView):
    rules = {"GET": EVERYONE}

    @extend_schema(
        operation_id="questions", tags=TAGS, responses=QuestionnaireItemSerializer(many=True)
    )
    def get(self, request: Request, slug: str) -> Response:
        """The coordinator's own questions to the laboratories, in their order."""
        return self.page(QuestionnaireItemSerializer, self.access.study.questionnaire.all(), vars)


class AnswerListView(StudyAPIView):
    rules = {"GET": frozenset({Role.COORDINATOR, Role.STATISTICIAN, Role.SUPERVISOR})}

    @extend_schema(
        operation_id="answers", tags=TAGS, responses=QuestionnaireAnswerSerializer(many=True)
    )
    def get(self, request: Request, slug: str) -> Response:
        """The answers, in the order of the laboratories' codes.

        The coordinator gets all, and a supervisor their own. The statistician gets those of the
        laboratories whose results count.
        """
        access, study = self.access, self.access.study
        readable = set(access.named_laboratories())
        if access.is_statistician:
            readable.update(reporting_laboratories(study))
        laboratories = sorted(readable, key=lambda laboratory: code_order(laboratory.code))
        grid = AnswerGrid(study, laboratories, list(study.questionnaire.all()))
        found = [
            _place(prompt)
            | {
                "laboratory": each.code,
                "text": given.text,
                "value": given.value,
                "unit": prompt.unit,
            }
            for each in laboratories
            for prompt, _, given in grid.row(each)
            if given
        ]
        return self.page(QuestionnaireAnswerSerializer, found, dict)


class NewAnswersView(StudyAPIView):
    rules = {"POST": frozenset({Role.COORDINATOR, Role.SUPERVISOR})}

    @extend_schema(
        operation_id="send_answers",
        tags=TAGS,
        parameters=[KEY_PARAMETER],
        request=NewAnswersSerializer,
        responses=AnswersReceiptSerializer,
    )
    def post(self, request: Request, slug: str, code: str) -> Response:
        """Give or change some of a laboratory's answers. The others stay as they are."""
        laboratory, data = self.access.laboratory(code), NewAnswersSerializer.of(request)
        idempotent = IdempotentRequest(request, self.user, data)

        def record() -> dict[str, Any]:
            lock(laboratory.study)
            answers = _by_key(laboratory, data["answers"])
            record_answers(actor=self.user, laboratory=laboratory, answers=answers)
            return {}

        if idempotent.stored_outcome() is None:
            idempotent.perform(record)
        own = OwnAnswers(laboratory)
        warnings = [f"{prompt.title}: {warning}" for prompt, warning in own.name_warnings()]
        receipt = {"lacking": list(map(_place, own.lacking)), "warnings": warnings}
        return Response(AnswersReceiptSerializer(receipt).data)


def _by_key(laboratory: Laboratory, sent: Sequence[Mapping[str, Any]]) -> dict[AnswerKey, str]:
    prompts = (cell.prompt for cell in OwnAnswers(laboratory).cells if cell.is_asked)
    asked = {tuple(_place(prompt).values()): prompt for prompt in prompts}
    answers: dict[AnswerKey, str] = {}
    for index, each in enumerate(sent):
        prompt, text = asked.get((each["question"], each.get("measurand"))), each["text"]
        if prompt is None:
            problem = (
                "This is not asked of this laboratory. Give the question's id, and a measurand "
                "only if the question is asked for each."
            )
        elif prompt.key in answers:
            problem = f"{quote(prompt.title)} is answered twice."
        elif prompt.item.is_number and text not in ("", "n/a") and not re.fullmatch(DECIMAL, text):
            problem = 'Give a number alone, with a decimal point, such as "10.20". Or give "n/a".'
        else:
            answers[prompt.key] = text
            continue
        raise Refused(problem, field=f"answers[{index}]")
    return answers


class DocumentListView(StudyAPIView):
    rules = {"GET": EVERYONE}

    @extend_schema(
        operation_id="documents", tags=["Studies"], responses=StudyDocumentSerializer(many=True)
    )
    def get(self, request: Request, slug: str) -> Response:
        """The method and the other documents that are attached to the instructions."""
        study = self.access.study

        def describe(file: File) -> dict[str, Any]:
            url = reverse("api:document", args=[slug, file.pk])
            return vars(file) | {"is_method": file.pk == study.method_file_id, "url": url}

        return self.page(StudyDocumentSerializer, study.files.documents(), describe)


class DocumentContentView(StudyAPIView):
    rules = {"GET": EVERYONE}

    @extend_schema(
        operation_id="document",
        tags=["Studies"],
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, slug: str, document: int) -> HttpResponseBase:
        """The file itself."""
        file = get_object_or_404(self.access.study.files.documents(), pk=document)
        return download(file.name, file.content)
