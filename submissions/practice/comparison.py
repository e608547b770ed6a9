"""Practice results beside their targets: the deviation, and whether it is within the tolerance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from ringtrial.engine.data.table import Qualifier
from studies.models import Measurand, PracticeTarget
from studies.permissions import Access
from studies.practice import practice_targets
from submissions.models import PracticeTry
from submissions.practice.entries import PracticeResult
from submissions.practice.standing import PracticeStanding


class Agreement(StrEnum):
    WITHIN = "within"
    OUTSIDE = "outside"
    UNCLEAR = "unclear"  # missing, a limit that leaves it open, or in another unit
    NOT_JUDGED = ""  # There is no target with a tolerance.


@dataclass(frozen=True)
class ComparedResult:
    measurand: Measurand
    result: PracticeResult | None  # none where the laboratory was not asked
    target: PracticeTarget | None

    @property
    def in_other_unit(self) -> bool:
        return bool(self.result and self.result.unit not in ("", self.measurand.unit))

    @property
    def agreement(self) -> Agreement:
        result, target = self.result, self.target
        if not (result and target) or target.value is None or target.tolerance is None:
            return Agreement.NOT_JUDGED
        if result.value is None or self.in_other_unit:
            return Agreement.UNCLEAR
        allowed = target.tolerance * (abs(target.value) / 100 if target.round.relative else 1)
        difference = result.value - target.value
        if result.qualifier == Qualifier.BELOW:
            return Agreement.OUTSIDE if difference <= -allowed else Agreement.UNCLEAR
        if result.qualifier == Qualifier.ABOVE:
            return Agreement.OUTSIDE if difference >= allowed else Agreement.UNCLEAR
        return Agreement.WITHIN if abs(difference) <= allowed else Agreement.OUTSIDE

    @property
    def deviation(self) -> str:
        """The result less the target, stated as the tolerance is."""
        result, target = self.result, self.target
        if not (result and target) or target.value is None or result.value is None:
            return ""
        if result.qualifier != Qualifier.MEASURED or self.in_other_unit:
            return ""
        difference = result.value - target.value
        if target.round.relative and target.value:
            per_cent = 100 * difference / abs(target.value)
            return f"{_signed(per_cent, self._decimals(per_cent, 1))} %"
        exact = max(0, -int(difference.as_tuple().exponent))
        return _signed(difference, self._decimals(difference, 2) if result.readings else exact)

    def _decimals(self, deviation: Decimal, usual: int) -> int:
        """Give more where rounding would put the deviation on the wrong side of the tolerance."""
        if self.target is None or (limit := self.target.tolerance) is None:
            return usual
        size = abs(deviation)
        fitting = (
            n for n in range(usual, 8) if (Decimal(f"{size:.{n}f}") > limit) == (size > limit)
        )
        return next(fitting, usual)


@dataclass(frozen=True)
class TargetColumn:
    measurand: Measurand
    target: PracticeTarget | None

    @property
    def stated(self) -> str:
        """The target with its tolerance, such as “750 ± 20 %”."""
        if self.target is None or self.target.value is None:
            return ""
        value = format(self.target.value, "f").replace("-", "−")
        if self.target.tolerance is None:
            return value
        if self.target.round.relative and self.measurand.unit == "%":
            return f"{value} ± {self.target.tolerance:f} % of it"
        if self.target.round.relative:
            return f"{value} ± {self.target.tolerance:f} %"
        return f"{value} ± {self.target.tolerance:f}"


def visible_targets(access: Access, standing: PracticeStanding) -> dict[int, PracticeTarget]:
    """A laboratory sees none before it has passed, and then only if the coordinator chose so."""
    if access.is_coordinator or (
        standing.passed and standing.round and standing.round.shows_targets
    ):
        return practice_targets(access.study)
    return {}


def target_columns(
    measurands: Sequence[Measurand], targets: Mapping[int, PracticeTarget]
) -> list[TargetColumn]:
    return [TargetColumn(measurand, targets.get(measurand.pk)) for measurand in measurands]


def compare(
    attempt: PracticeTry, columns: Sequence[TargetColumn]
) -> dict[str, list[ComparedResult]]:
    """Return a row of results for each sample's code."""
    results = {
        (result.code, result.measurand_id): result
        for result in map(PracticeResult.from_record, attempt.results)
    }
    return {
        code: [
            ComparedResult(each.measurand, results.get((code, each.measurand.pk)), each.target)
            for each in columns
        ]
        for code in dict.fromkeys(code for code, _ in results)
    }


@dataclass(frozen=True)
class ComparedLaboratory:
    standing: PracticeStanding
    rows: dict[str, list[ComparedResult]]  # of its latest try

    @property
    def agreements(self) -> list[Agreement]:
        return [cell.agreement for row in self.rows.values() for cell in row if cell.result]

    @property
    def outside(self) -> int:
        return self.agreements.count(Agreement.OUTSIDE)

    @property
    def all_within(self) -> bool:
        return set(self.agreements) == {Agreement.WITHIN}


def side_by_side(
    standings: Sequence[PracticeStanding], columns: Sequence[TargetColumn]
) -> list[ComparedLaboratory]:
    tries = PracticeTry.objects.in_bulk([each.last_try.pk for each in standings if each.last_try])
    return [
        ComparedLaboratory(each, compare(tries[each.last_try.pk], columns) if each.last_try else {})
        for each in standings
    ]


def _signed(number: Decimal, decimals: int) -> str:
    text = format(abs(number), f".{decimals}f" if max(number.adjusted(), decimals) < 15 else ".2E")
    if not Decimal(text):
        return text
    return f"−{text}" if number < 0 else f"+{text}"
