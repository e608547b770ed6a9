"""API views that import a study. A request waits while its file is read, but not stored."""

from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.idempotency import KEY_PARAMETER, IdempotentRequest
from accounts.api.uploads import content_of, sha256_of
from accounts.api.views import BaseAPIView, Rule
from portal.api.serializers import ImportSerializer, NewImportSerializer, StartedImportSerializer
from portal.importing import actions
from portal.importing.preview import ImportPreview, preview_request
from ringtrial.engine.errors import InputError
from studies.actions.plan import require_creator
from studies.models import Role
from studies.permissions import require_role
from studies.validators import check_size
from submissions.api.serializers.new_submissions import read_options

TAGS = ["Importing"]


class ImportAPIView(BaseAPIView):
    def check_access(self, rule: Rule) -> None:
        if self.only_study is not None:
            raise PermissionDenied("This token is for one study, so it cannot import another.")

    def describe(self, key: UUID | str) -> dict[str, Any]:
        confirmed = self.user.imports.exclude(answers={}).defer("content")
        stored = get_object_or_404(confirmed.select_related("study", "job"), pk=key)
        if stored.study:
            require_role(self.user, stored.study, Role.COORDINATOR)
        if stored.imported_at and stored.study:
            return {"id": stored.pk, "state": "done", "study": stored.study.slug, "problem": ""}
        problem = stored.problem
        if stored.job and stored.job.failed:
            problem = f"The worker failed. {stored.job.cause or 'Import the file again.'}"
        state = "failed" if problem else "waiting"
        return {"id": stored.pk, "state": state, "study": None, "problem": problem}


class ImportListView(ImportAPIView):
    rules = {"POST": "signed in"}
    parser_classes = (MultiPartParser,)

    @extend_schema(
        operation_id="start_import",
        tags=TAGS,
        parameters=[KEY_PARAMETER],
        request=NewImportSerializer,
        responses={202: StartedImportSerializer},
    )
    def post(self, request: Request) -> Response:
        """Make a study from a file of all its results, or a zip archive with one from each laboratory.

        For those who may create studies.
        """
        require_creator(self.user)
        data = NewImportSerializer.of(request)
        check_size(data["file"].size)
        idempotent = IdempotentRequest(request, self.user, data)
        if (outcome := idempotent.stored_outcome()) is None:
            upload = data["file"]
            to_read = preview_request(
                actor=self.user,
                name=upload.name,
                identity=sha256_of(upload),
                content=lambda: content_of(upload),
                design=data["design"],
                study=None,
                choices=read_options(data),
                for_program=True,
            )
            reading = ImportPreview.of(to_read.await_outcome()).reading
            if reading.problems:
                raise InputError(*reading.problems)
            file = {"name": upload.name, "content": content_of(upload)}
            answers = actions.ImportOptions(
                coded=data["laboratories"] == "codes",
                choices=read_options(data),
                **{name: data[name] for name in ("title", "method", "measurand", "unit")},
            )

            def start() -> dict[str, Any]:
                stored = actions.hold(actor=self.user, design=data["design"], **file)
                actions.confirm(held=stored, answers=answers)
                extra = {"warnings": reading.warnings, "reading": reading.summary}
                return {"id": str(stored.pk), **extra}

            outcome = idempotent.perform(start)
        body = StartedImportSerializer(self.describe(outcome["id"]) | outcome).data
        address = reverse("api:import", args=[outcome["id"]])
        return Response(body, status=202, headers={"Location": address})


class ImportDetailView(ImportAPIView):
    rules = {"GET": "signed in"}

    @extend_schema(operation_id="import", tags=TAGS, responses=ImportSerializer)
    def get(self, request: Request, key: UUID) -> Response:
        """How an import of yours stands."""
        return Response(ImportSerializer(self.describe(key)).data)
