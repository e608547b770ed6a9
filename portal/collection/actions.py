"""Closing collection, which starts the analysis."""

from collections.abc import Collection

from django.db import transaction

from accounts.models import User
from analysis.runs import request_runs
from studies.models import Study
from submissions.actions.closing import close_collection


@transaction.atomic
def close_and_analyse(*, actor: User, study: Study, leave_open: Collection[int] = ()) -> None:
    request_runs(close_collection(actor=actor, study=study, leave_open=leave_open))
