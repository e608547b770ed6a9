"""API views for reading and submitting a laboratory's results."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.idempotency import KEY_PARAMETER, IdempotentRequest
from accounts.api.uploads import content_of
from studies.api.views import EVERYONE, StudyAPIView
from studies.models import Laboratory
from studies.permissions import Access
from studies.validators import check_size
from submissions import models
from submissions.actions.submitting import read_file, submit_entries, submit_upload
from submissions.api.serializers.new_submissions import (
    NewSubmissionSerializer,
    NewUploadSerializer,
    detail_fields,
    read_options,
    require_exact_labels,
    typed_result,
)
from submissions.api.serializers.submissions import (
    ReceiptSerializer,
    SubmissionSerializer,
    SubmissionSummarySerializer,
    submission_data,
    summary_data,
    withheld_from,
)
from submissions.drafts import ParsedDraft
from submissions.entry_warnings import entry_warnings
from submissions.permissions import REPORTERS, may_know_name, require_entry_open
from submissions.result_sheet import DECIMAL, ResultSheet

TAGS = ["Results"]


def _readable(access: Access, code: str) -> Laboratory:
    if not (access.reads_results or access.supervised):
        raise PermissionDenied("The panel can read results once the report has been sent.")
    if not access.reads_results:
        return access.laboratory(code)
    laboratory = get_object_or_404(access.study.laboratories, code=code)
    if may_know_name(access, laboratory) or laboratory.submissions.exists():
        return laboratory
    return access.laboratory(code)


def _receipt(access: Access, laboratory: Laboratory, outcome: dict[str, Any]) -> Response:
    version = laboratory.submissions.get(number=outcome["number"])
    on_entries = entry_warnings(ParsedDraft(ResultSheet(laboratory, version), {}, {}))
    warnings = [*outcome["warnings"], *map(str, on_entries)]
    address = reverse("api:submission", args=[access.study.slug, laboratory.code, version.number])
    extra = {"reading": outcome["reading"]} if "reading" in outcome else {}
    body = ReceiptSerializer(submission_data(access, version) | {"warnings": warnings} | extra).data
    return Response(body, status=201, headers={"Location": address})


def _outcome(version: models.Submission, warnings: list[str]) -> dict[str, Any]:
    return {"number": version.number, "warnings": warnings}


class SubmissionListView(StudyAPIView):
    rules = {"GET": EVERYONE, "POST": REPORTERS}

    @extend_schema(
        operation_id="submissions", tags=TAGS, responses=SubmissionSummarySerializer(many=True)
    )
    def get(self, request: Request, slug: str, code: str) -> Response:
        """The versions of a laboratory's results, oldest first."""
        laboratory = _readable(self.access, code)
        found = laboratory.submissions.select_related("entered_by")
        withheld = withheld_from(self.access, laboratory)
        return self.page(
            SubmissionSummarySerializer,
            found,
            lambda version: summary_data(self.access, version, withheld),
        )

    @extend_schema(
        operation_id="submit",
        tags=TAGS,
        parameters=[KEY_PARAMETER],
        request=NewSubmissionSerializer,
        responses={201: ReceiptSerializer},
    )
    def post(self, request: Request, slug: str, code: str) -> Response:
        """Submit results, as the laboratory's supervisor or as the coordinator on its behalf.

        A correction needs a reason, and only the results that change.
        """
        laboratory, data = self.access.laboratory(code), NewSubmissionSerializer.of(request)
        idempotent = IdempotentRequest(request, self.user, data)
        if (outcome := idempotent.stored_outcome()) is None:
            entries = list(map(typed_result, data["results"]))

            def submit() -> dict[str, Any]:
                require_entry_open(self.access, laboratory)
                sheet = ResultSheet(laboratory, laboratory.submissions.last())
                require_exact_labels(sheet, entries)
                version = submit_entries(
                    actor=self.user,
                    laboratory=laboratory,
                    entries=entries,
                    details=detail_fields(data) | {DECIMAL: "point"},
                    reason=data.get("reason", ""),
                )
                return _outcome(version, [])

            outcome = idempotent.perform(submit)
        return _receipt(self.access, laboratory, outcome)


class SubmissionDetailView(StudyAPIView):
    rules = {"GET": EVERYONE}

    @extend_schema(operation_id="submission", tags=TAGS, responses=SubmissionSerializer)
    def get(self, request: Request, slug: str, code: str, number: int) -> Response:
        """One version with all its results."""
        version = get_object_or_404(_readable(self.access, code).submissions, number=number)
        return Response(SubmissionSerializer(submission_data(self.access, version)).data)


class UploadView(StudyAPIView):
    rules = {"POST": REPORTERS}
    parser_classes = (MultiPartParser,)

    @extend_schema(
        operation_id="upload",
        tags=TAGS,
        parameters=[KEY_PARAMETER],
        request=NewUploadSerializer,
        responses={201: ReceiptSerializer},
    )
    def post(self, request: Request, slug: str, code: str) -> Response:
        """Submit the results in a file, which is kept with them. The answer shows how it was read."""
        laboratory, data = self.access.laboratory(code), NewUploadSerializer.of(request)
        check_size(data["file"].size)
        idempotent = IdempotentRequest(request, self.user, data)
        if (outcome := idempotent.stored_outcome()) is None:
            who: dict[str, Any] = {"actor": self.user, "laboratory": laboratory}
            upload = read_file(**who, file=data["file"], choices=read_options(data))
            file = {"name": data["file"].name, "content": content_of(data["file"])}
            reading = upload.reading

            def submit() -> dict[str, Any]:
                remarks = {"details": detail_fields(data), "reason": data.get("reason", "")}
                version = submit_upload(**who, **file, upload=upload, **remarks)
                return _outcome(version, reading.warnings) | {"reading": reading.summary}

            outcome = idempotent.perform(submit)
        return _receipt(self.access, laboratory, outcome)
