"""A practice round full of markers, in which the first two laboratories try twice."""

from datetime import UTC, datetime
from decimal import Decimal

from django.utils import timezone

from submissions.actions.practice_round import (
    TargetAndTolerance,
    plan_practice_round,
    record_practice_dispatch,
)
from submissions.actions.practice_tries import ask_for_another_try, pass_laboratories, submit_try
from submissions.practice.entries import PracticeCell
from submissions.practice.standing import practice_standing
from tests.web.access import markers as m


def practise(trial):
    """The visiting supervisor's second try is left without a verdict, so that its form is shown."""

    def private(kind, code, text=None):
        return trial.plant(kind, m.PRIVATE, code, text)

    def standing(code):
        return practice_standing(trial.cast.laboratory(code))

    def number():
        return f"{613 + len(numbers)}.{trial.codes[0].encode()[0]}17"

    def submit(code):
        numbers.append(text := private("practice result", code, number()))
        typed = {PracticeCell(standing(code).parcel.codes[0], trial.measurand): text}
        submit_try(**trial.at(code), typed=typed, remark=private("practice remark", code))

    numbers = []
    numbers.append(target := trial.plant("practice target", m.KEY, text=number()))
    plan_practice_round(
        **trial.by,
        deadline=datetime(2040, 2, 1, 16, tzinfo=UTC),
        targets={trial.measurand: TargetAndTolerance(Decimal(target), Decimal(10))},
    )
    own, rival = trial.codes[:2]
    for code in rival, own:
        pk = trial.cast.laboratory(code).pk
        tracking = {pk: private("tracking number", code)}
        today = timezone.now().date()
        record_practice_dispatch(
            **trial.by, laboratories=[pk], dispatched_on=today, tracking=tracking
        )
        submit(code)
        note = private("note with a verdict", code)
        ask_for_another_try(**trial.by, editions=[standing(code).edition], note=note)
        submit(code)
    pass_laboratories(**trial.by, editions=[standing(rival).edition])
