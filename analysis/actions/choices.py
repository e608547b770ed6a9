"""Choosing the estimator, and the form in which precision is published."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.db import transaction

from accounts.exceptions import Refused
from accounts.models import User
from analysis.actions.decisions import begin, written
from analysis.measurand_state import MeasurandState, state_of
from analysis.runs import final_of, request_runs
from ringtrial.engine.errors import InputError
from ringtrial.engine.options import Options
from studies import audit
from studies.models import Measurand, Membership


@transaction.atomic
def choose_estimator(
    *,
    actor: User,
    measurand: Measurand,
    estimator: str,
    reason: str,
    incomplete_cells: str = "keep",
    negative_variance: str = "carry",
) -> None:
    study, member = begin(actor, measurand.study)
    state = state_of(study, measurand)
    chosen: dict[str, Any] = {
        "estimator": estimator,
        "incomplete_cells": incomplete_cells,
        "negative_variance": negative_variance,
    }
    try:
        Options(design=study.design, **chosen)
    except InputError as error:
        raise Refused(str(error)) from error
    reason = written(reason, "reason", "Say why. The report gives your reason.")
    reworded = reason != state.choices.estimator_reason
    state.choices.estimator_reason = reason
    _change(state, member, "estimator.chosen", chosen, reason if reworded else "")
    request_runs(study, [measurand])


@transaction.atomic
def choose_final_forms(
    *,
    actor: User,
    measurand: Measurand,
    forms: Mapping[str, str],
    low: Decimal | None = None,
    high: Decimal | None = None,
) -> None:
    """Choose, by quantity, "levels", "constant", "I" to "IV" or "tr21074", and where they hold."""
    study, member = begin(actor, measurand.study)
    state = state_of(study, measurand)
    if (run := state.run()) is None or not run.ready:
        raise Refused("The analysis is still being computed. Wait for it, then choose again.")
    if (low is None) != (high is None):
        field = "low" if low is None else "high"
        raise Refused("Give both ends of the range, or neither.", field=field)
    _change(state, member, "final_forms.chosen", {"forms": dict(forms), "low": low, "high": high})
    final = final_of(state, run)
    try:
        final.check()
    except InputError as error:
        raise Refused(str(error)) from error
    if low is not None and not final.levels:
        raise Refused("No level of the study lies in this range. Widen it.", field="low")


def _change(
    state: MeasurandState,
    member: Membership,
    action: str,
    chosen: Mapping[str, Any],
    reason: str = "",
) -> None:
    before = {name: getattr(state.choices, name) for name in chosen}
    if before == chosen and not reason:
        return
    for name, value in chosen.items():
        setattr(state.choices, name, value)
    state.choices.save()
    after = {"measurand": state.measurand.name, **chosen}
    audit.record(state.study, member, action, before=before, after=after, reason=reason)
