"""From one file to a study in analysis. The request waits while it is read, but not stored."""

from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.idempotency import KEY, IdempotentRequest
from accounts.api.uploads import content_of, sha256_of
from accounts.api.views import BaseAPIView, Rule
from portal.api.serializers import ImportSerializer, NewImportSerializer, StartedImportSerializer
from portal.importing import actions
from portal.importing.preview import ImportPreview, order_check
from ringtrial.engine.errors import InputError
from studies.actions.plan import require_creator
from studies.models import Role
from studies.permissions import require_role
from studies.validators import check_size
from submissions.api.serializers.new_submissions import choices

TAGS = ["Importing"]


class ImportAPIView(BaseAPIView):
    def admit(self, rule: Rule) -> None:
        if self.only_study is not None:
            raise PermissionDenied("This token is for one study, so it cannot import another.")

    def describe(self, key: UUID | str) -> dict[str, Any]:
        confirmed = self.user.imports.exclude(answers={}).defer("content")
        held = get_object_or_404(confirmed.select_related("study", "job"), pk=key)
        if held.study:
            require_role(self.user, held.study, Role.COORDINATOR)
        if held.imported_at and held.study:
            return {"id": held.pk, "state": "done", "study": held.study.slug, "problem": ""}
        problem = held.problem
        if held.job and held.job.failed:
            problem = f"The worker failed. {held.job.cause or 'Import the file again.'}"
        state = "failed" if problem else "waiting"
        return {"id": held.pk, "state": state, "study": None, "problem": problem}


class ImportListView(ImportAPIView):
    rules = {"POST": "signed in"}
    parser_classes = (MultiPartParser,)

    @extend_schema(
        operation_id="start_import",
        tags=TAGS,
        parameters=[KEY],
        request=NewImportSerializer,
        responses={202: StartedImportSerializer},
    )
    def post(self, request: Request) -> Response:
        """Make a study from a file of all its results, or a zip archive with one from each laboratory.

        For those who may create studies.
        """
        require_creator(self.user)
        given = NewImportSerializer.of(request)
        check_size(given["file"].size)
        once = IdempotentRequest(request, self.user, given)
        if (outcome := once.earlier()) is None:
            upload = given["file"]
            order = order_check(
                actor=self.user,
                name=upload.name,
                identity=sha256_of(upload),
                content=lambda: content_of(upload),
                design=given["design"],
                study=None,
                choices=choices(given),
                for_program=True,
            )
            understood = ImportPreview.of(order.await_outcome()).understood
            if understood.problems:
                raise InputError(*understood.problems)
            file = {"name": upload.name, "content": content_of(upload)}
            answers = actions.ImportOptions(
                coded=given["laboratories"] == "codes",
                choices=choices(given),
                **{name: given[name] for name in ("title", "method", "measurand", "unit")},
            )

            def start() -> dict[str, Any]:
                held = actions.hold(actor=self.user, design=given["design"], **file)
                actions.confirm(held=held, answers=answers)
                said = {"warnings": understood.warnings, "reading": understood.summary}
                return {"id": str(held.pk), **said}

            outcome = once.perform(start)
        shown = StartedImportSerializer(self.describe(outcome["id"]) | outcome).data
        address = reverse("api:import", args=[outcome["id"]])
        return Response(shown, status=202, headers={"Location": address})


class ImportDetailView(ImportAPIView):
    rules = {"GET": "signed in"}

    @extend_schema(operation_id="import", tags=TAGS, responses=ImportSerializer)
    def get(self, request: Request, key: UUID) -> Response:
        """How an import of yours stands."""
        return Response(ImportSerializer(self.describe(key)).data)
