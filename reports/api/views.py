"""API views of report versions."""

import json
from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.errors import ConflictError
from jobs.mail.delivery import site_link
from reports import models
from reports.api.serializers import ReportSerializer, ReportSummarySerializer
from reports.calculator.approved_values import publication_of
from reports.permissions import readable_versions
from reports.views.base import version_of
from reports.views.files import PDF
from reports.votes import poll
from studies.api.views import EVERYONE, StudyAPIView
from studies.downloads import download

TAGS = ["Reports"]


def _summary(version: models.Version) -> dict[str, Any]:
    replaces = version.replaces.number if version.replaces else None
    return vars(version) | {"replaces": replaces, "sha256": version.sha256 or None}


class ReportListView(StudyAPIView):
    rules = {"GET": EVERYONE}

    @extend_schema(operation_id="reports", tags=TAGS, responses=ReportSummarySerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        """The versions that were sent to the panel, oldest first. A supervisor gets the approved."""
        return self.page(
            ReportSummarySerializer,
            readable_versions(self.access).select_related("replaces"),
            _summary,
        )


class ReportDetailView(StudyAPIView):
    rules = {"GET": EVERYONE}

    @extend_schema(operation_id="report", tags=TAGS, responses=ReportSerializer)
    def get(self, request: Request, slug: str, number: int) -> Response:
        """One version, with its final values and signatures."""
        version = version_of(self.access, number)
        signatures = [vote.signature for vote in poll(version).votes if vote.signature]
        published = version.status == version.Status.APPROVED and publication_of(self.access.study)
        data = _summary(version) | {
            "signatures": [vars(each) | {"signed_at": each.at} for each in signatures],
            "public_url": site_link(published.get_absolute_url()) if published else None,
            "final_values": json.loads(bytes(version.final_values.content)),
        }
        if self.access.reads_results:
            data["runs"] = list(version.chapters.values_list("run", flat=True))
        return Response(ReportSerializer(data).data)


class ReportPdfView(StudyAPIView):
    rules = {"GET": EVERYONE}

    @extend_schema(operation_id="pdf", tags=TAGS, responses={(200, PDF): OpenApiTypes.BINARY})
    def get(self, request: Request, slug: str, number: int) -> HttpResponseBase:
        """The very bytes that the panel signs."""
        if (file := version_of(self.access, number).pdf) is None:
            raise ConflictError("The PDF is still being made. Ask again in a moment.")
        return download(file.name, file.content, shown_as=PDF)
