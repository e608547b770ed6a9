"""Measure how often planted blunders are found, and how often a clean study is accused of one.

python tools/blunder_rates.py [STUDIES]

prints the table of docs/findings.md, from so many seeded studies for each figure.
"""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import cycle

import numpy as np

from ringtrial.engine import analyse
from ringtrial.engine.data.table import ResultRow, ResultTable
from ringtrial.engine.findings import Finding, FindingKind, find
from ringtrial.engine.options import Options
from ringtrial.engine.outcome import MeasurandAnalysis

# A cell's results as sample, replicate, and which effect of the middle factor each has.
_TWO_BY_TWO = [("1", "1", 0), ("1", "2", 0), ("2", "1", 1), ("2", "2", 1)]
CELLS = {
    "uniform": [("", "1", 0), ("", "2", 0)],
    "split": [("a", "", 0), ("b", "", 0)],
    "heterogeneous": _TWO_BY_TWO,
    "determinations": _TWO_BY_TWO,
    "nested": _TWO_BY_TWO,
    "staggered": [("", "A", 0), ("", "B", 0), ("", "C", 1)],
}


@dataclass(frozen=True)
class BlunderScenario:
    """A simulated study. Standard deviations are fractions of the level."""

    labs: int = 15
    levels: int = 5
    design: str = "uniform"
    ratio: float = 1.6  # of each level to the one before
    repeatability: float = 0.01
    between: float = 0.025  # half of this variance is a bias common to all levels
    split: float = 0.08  # by how much a exceeds b
    tails: float | None = None  # degrees of freedom of Student's t; None is normal

    def rows(self, random: np.random.Generator) -> list[ResultRow]:
        def draw(*shape: int) -> np.ndarray:
            return random.standard_t(self.tails, shape) if self.tails else random.normal(size=shape)

        cell = CELLS[self.design]
        bias = (draw(self.labs, 1) + draw(self.labs, self.levels)) * self.between / 2**0.5
        middle = draw(self.labs, self.levels, 2) * self.repeatability
        errors = draw(self.labs, self.levels, len(cell)) * self.repeatability
        rows = []
        for i, j, k in np.ndindex(errors.shape):
            sample, replicate, effect = cell[k]
            error = (
                bias[i, j] + middle[i, j, effect] + errors[i, j, k] + self.split * (sample == "a")
            )
            value = Decimal(f"{10 * self.ratio**j * (1 + error):.2f}")
            rows.append(ResultRow("", str(i + 1), str(j + 1), sample, replicate, value))
        return rows

    def analysed(self, rows: Iterable[ResultRow]) -> MeasurandAnalysis:
        return analyse(ResultTable.from_rows(rows), Options(self.design)).measurands[0]


# Each takes a clean study, a laboratory and two neighbouring levels, and spoils the first of them.
Planter = Callable[[list[ResultRow], str, str, str], list[ResultRow]]


def _changed(
    rows: list[ResultRow], which: Iterable[ResultRow], change: Callable[[Decimal], Decimal]
) -> list[ResultRow]:
    chosen = set(which)
    return [
        row._replace(value=change(row.value or Decimal(0))) if row in chosen else row
        for row in rows
    ]


def _cell(rows: list[ResultRow], lab: str, level: str) -> list[ResultRow]:
    return [row for row in rows if (row.lab, row.level) == (lab, level)]


def slip_decimal_mark(rows: list[ResultRow], lab: str, level: str, _: str) -> list[ResultRow]:
    return _changed(rows, _cell(rows, lab, level)[:1], lambda value: value / 10)


def change_unit(rows: list[ResultRow], lab: str, *_: str) -> list[ResultRow]:
    return _changed(rows, (row for row in rows if row.lab == lab), lambda value: value * 1000)


def swap_levels(rows: list[ResultRow], lab: str, level: str, other: str) -> list[ResultRow]:
    swap = {level: other, other: level}
    return [
        row._replace(level=swap.get(row.level, row.level)) if row.lab == lab else row
        for row in rows
    ]


def swap_samples(rows: list[ResultRow], lab: str, level: str, _: str) -> list[ResultRow]:
    cell = _cell(rows, lab, level)
    return [
        row._replace(sample="b" if row.sample == "a" else "a") if row in cell else row
        for row in rows
    ]


def measure_other_level(rows: list[ResultRow], lab: str, level: str, other: str) -> list[ResultRow]:
    value = (_cell(rows, lab, other)[0].value or Decimal(0)) * Decimal("1.01")
    return _changed(rows, _cell(rows, lab, level)[:1], lambda _: round(value, 2))


def round_coarsely(rows: list[ResultRow], lab: str, *_: str) -> list[ResultRow]:
    return _changed(rows, (row for row in rows if row.lab == lab), lambda value: round(value, 0))


PLANTED: dict[str, tuple[Planter, FindingKind]] = {
    "One result ÷ 10": (slip_decimal_mark, FindingKind.POWER_OF_TEN),
    "A laboratory × 1,000": (change_unit, FindingKind.POWER_OF_TEN),
    "Two levels swapped": (swap_levels, FindingKind.SWAPPED_LEVELS),
    "a and b swapped": (swap_samples, FindingKind.SWAPPED_SAMPLES),
    "One result from the next level": (measure_other_level, FindingKind.WRONG_LEVEL),
    "Rounded to whole numbers": (round_coarsely, FindingKind.COARSE_ROUNDING),
}
BLUNDERS = {kind for _, kind in PLANTED.values()}


def _studies(
    study: BlunderScenario, count: int
) -> Iterable[tuple[BlunderScenario, np.random.Generator]]:
    """Yield the study in each design in turn, with a generator of its own."""
    for seed, design in zip(range(count), cycle(CELLS)):
        yield replace(study, design=design), np.random.default_rng([5725, seed])


def _blunders(study: BlunderScenario, rows: list[ResultRow]) -> list[Finding]:
    return [finding for finding in find(study.analysed(rows)) if finding.kind in BLUNDERS]


def found_rate(blunder: str, study: BlunderScenario, count: int) -> float:
    """Return the share of studies in which the blunder is named, with its laboratory and level."""
    plant, kind = PLANTED[blunder]
    found = 0
    for each, random in _studies(study, count):
        if kind == FindingKind.SWAPPED_SAMPLES:
            each = replace(each, design="split")
        lab = str(random.integers(1, each.labs + 1))
        level, other = map(str, random.permutation(2) + random.integers(1, each.levels))
        found += any(
            (finding.kind, finding.labs) == (kind, (lab,))
            and (level in finding.levels or kind == FindingKind.COARSE_ROUNDING)
            for finding in _blunders(each, plant(each.rows(random), lab, level, other))
        )
    return found / count


def false_alarm_rate(study: BlunderScenario, count: int) -> float:
    """Return the share of clean studies that draw any blunder finding."""
    return (
        sum(bool(_blunders(each, each.rows(random))) for each, random in _studies(study, count))
        / count
    )


def main(count: int) -> None:
    studies = {
        "5 laboratories": BlunderScenario(labs=5),
        "8": BlunderScenario(labs=8),
        "15": BlunderScenario(),
        "40": BlunderScenario(labs=40),
        "15, close": BlunderScenario(ratio=1.15, split=0.04),
        "15, crowded": BlunderScenario(levels=12, ratio=1.03, split=0.02),
        "15, heavy tails": BlunderScenario(tails=4),
    }

    def line(name: str, rates: Iterable[float]) -> None:
        print(f"| {name} |", " | ".join(f"{100 * rate:.1f}" for rate in rates), "|", flush=True)

    print("| Per cent of studies |", " | ".join(studies), "|")
    print("|---|" + "--:|" * len(studies))
    for blunder in PLANTED:
        line(blunder, (found_rate(blunder, study, count) for study in studies.values()))
    line("**Clean, yet accused**", (false_alarm_rate(study, count) for study in studies.values()))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
