"""Steps of a practice round, for tests."""

from datetime import UTC, date, datetime
from decimal import Decimal

from submissions.actions.practice_round import (
    TargetAndTolerance,
    plan_practice_round,
    record_practice_dispatch,
)
from submissions.actions.practice_tries import submit_try
from submissions.practice.entries import PracticeCell, measurands_of
from submissions.practice.standing import practice_standing

DEADLINE = datetime(2040, 2, 1, 16, tzinfo=UTC)


def by(cast):
    return {"actor": cast.coordinator, "study": cast.study}


def plan(cast, value="731.7", tolerance="10", **options):
    target = TargetAndTolerance(Decimal(value), Decimal(tolerance))
    targets = dict.fromkeys(cast.study.measurands.all(), target)
    return plan_practice_round(**by(cast), targets=targets, **{"deadline": DEADLINE, **options})


def send(cast, codes, **options):
    ids = [cast.laboratory(code).pk for code in codes]
    record_practice_dispatch(
        **by(cast), laboratories=ids, dispatched_on=date(2020, 5, 4), **options
    )


def standing(cast, code):
    return practice_standing(cast.laboratory(code))


def editions(cast, codes):
    return [standing(cast, code).edition for code in codes]


def attempt(cast, code, *texts, remark=""):
    laboratory = cast.laboratory(code)
    cells = [
        PracticeCell(sample, measurand)
        for sample in standing(cast, code).parcel.codes
        for measurand in measurands_of(laboratory)
    ]
    typed = dict(zip(cells, texts, strict=True))
    return submit_try(
        actor=cast.supervisor(code), laboratory=laboratory, typed=typed, remark=remark
    )
