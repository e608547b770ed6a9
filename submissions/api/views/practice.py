"""The API view of a laboratory's part in the practice round."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from studies.api.views import StudyAPIView
from submissions.api.serializers.practice import PracticeSerializer
from submissions.permissions import REPORTERS
from submissions.practice.comparison import visible_targets
from submissions.practice.entries import PracticeResult, measurands_of
from submissions.practice.standing import practice_standing


class PracticeView(StudyAPIView):
    rules = {"GET": REPORTERS}

    @extend_schema(operation_id="practice", tags=["Laboratories"], responses=PracticeSerializer)
    def get(self, request: Request, slug: str, code: str) -> Response:
        """A laboratory's practice samples, its tries and the verdicts, each oldest first."""
        laboratory = self.access.laboratory(code)
        standing = practice_standing(laboratory)
        tries = list(laboratory.practice_tries.all())
        numbers: dict[int | None, int] = {each.pk: each.number for each in tries}
        data: dict[str, Any] = {
            "state": standing.state.value,
            "deadline": standing.deadline,
            "parcels": [
                vars(each) | {"codes": each.codes}
                for each in laboratory.practice_parcels.select_related("round")
            ],
            "tries": [
                vars(each)
                | {"results": [vars(PracticeResult.from_record(r)) for r in each.results]}
                for each in tries
            ],
            "verdicts": [
                vars(each) | {"try_number": numbers.get(each.judged_id)}
                for each in laboratory.practice_verdicts.all()
            ],
        }
        if targets := visible_targets(self.access, standing):
            data["targets"] = [
                vars(target) | {"measurand": each.name, "relative": target.round.relative}
                for each in measurands_of(laboratory)
                if (target := targets.get(each.pk))
            ]
        return Response(PracticeSerializer(data).data)
