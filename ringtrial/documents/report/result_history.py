"""What became of one measurand's results, and why."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ringtrial.documents.facts import Correction, DecisionFacts, Facts, MeasurandFacts
from ringtrial.documents.inline_text import capital
from ringtrial.documents.measurand_view import REJECTED, MeasurandView
from ringtrial.documents.numbers import NumberFormatter
from ringtrial.documents.report.final_values import FinalPrecision
from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.options import Exclusion
from ringtrial.engine.outcome import AnalysedResult, LevelAnalysis, ResultStatus
from ringtrial.engine.scrutiny.rejected_share import RejectedShare


class Tally(NamedTuple):
    """Counts of results. The last four add up to the first."""

    measured: int
    technical: int
    statistical: int  # by the procedure, or by an exclusion not known to be technical
    incomplete: int
    used: int

    @property
    def rejected(self) -> int:
        return self.technical + self.statistical

    def share(self, count: int) -> float:
        return count / self.measured if self.measured else 0.0

    @property
    def rejected_share(self) -> RejectedShare:
        return RejectedShare(self.measured, self.technical, self.statistical)


def covers(target: Exclusion, level: LevelAnalysis, result: AnalysedResult) -> bool:
    wanted = (target.lab, target.level, target.sample, target.replicate)
    actual = (result.lab, level.level, result.sample, result.replicate)
    return all(want in (None, label) for want, label in zip(wanted, actual, strict=True))


@dataclass(frozen=True)
class ResultHistory:
    facts: Facts
    measurand: MeasurandFacts

    @cached_property
    def view(self) -> MeasurandView:
        own, numbers = self.measurand, NumberFormatter(self.facts.decimal)
        excluding = any(
            ResultStatus.EXCLUDED in level.results.status for level in own.result.levels
        )
        all_data = own.all_data if excluding else None
        named, limit_names = len(self.facts.measurands) > 1, self.facts.limit_names
        return MeasurandView(own.result, all_data, numbers, own.decimals, named, limit_names)

    @cached_property
    def final(self) -> FinalPrecision:
        final = FinalPrecision(self.view, self.measurand)
        final.check()
        return final

    @property
    def name(self) -> str:
        return self.measurand.result.name

    @cached_property
    def decisions(self) -> list[DecisionFacts]:
        """The decisions on this measurand, then any exclusion for which none is on record."""
        own = [d for d in self.facts.decisions if d.target.measurand in (None, self.name)]
        for target in self.measurand.result.options.exclusions:
            results = self.results(target) if target.measurand in (None, self.name) else []
            excluding = [d.target for d in own if d.exclude]
            if not all(any(covers(t, *found) for t in excluding) for found in results):
                own.append(DecisionFacts(target=target, reason=""))
        return own

    @cached_property
    def corrections(self) -> list[Correction]:
        return [c for c in self.facts.corrections if c.target.measurand in (None, self.name)]

    @cached_property
    def _by_lab(self) -> dict[str, list[tuple[LevelAnalysis, AnalysedResult]]]:
        found: dict[str, list[tuple[LevelAnalysis, AnalysedResult]]] = {}
        for level in self.measurand.result.levels:
            for result in level.results:
                found.setdefault(result.lab, []).append((level, result))
        return found

    def results(self, target: Exclusion) -> list[tuple[LevelAnalysis, AnalysedResult]]:
        """Return the measured results that a target names."""
        return [
            (level, result)
            for level, result in self._by_lab.get(target.lab, ())
            if result.qualifier == Qualifier.MEASURED and covers(target, level, result)
        ]

    def decisions_on(self, target: Exclusion) -> list[DecisionFacts]:
        """Return the decisions that touch any of a target's results."""
        found = self.results(target)
        return [d for d in self.decisions if any(covers(d.target, *each) for each in found)]

    @cached_property
    def tallies(self) -> list[Tally]:
        technical = [d.target for d in self.decisions if d.exclude and d.technical]
        tallies = []
        for level in self.measurand.result.levels:
            measured = [r for r in level.results if r.qualifier == Qualifier.MEASURED]
            counts = Counter(result.status for result in measured)
            excluded = (result for result in measured if result.status == ResultStatus.EXCLUDED)
            explained = sum(any(covers(t, level, r) for t in technical) for r in excluded)
            other = sum(counts[status] for status in REJECTED) - explained
            tallies.append(
                Tally(
                    len(measured),
                    explained,
                    other,
                    counts[ResultStatus.INCOMPLETE],
                    counts[ResultStatus.USED],
                )
            )
        return tallies

    @property
    def total(self) -> Tally:
        return total(self.tallies)

    @cached_property
    def rejected_labs(self) -> list[str]:
        """The laboratories that reported results, and had every one rejected."""
        statuses = {
            lab: {result.status for _, result in self.results(Exclusion(lab))}
            for lab in self.measurand.result.labs
        }
        return [lab for lab, found in statuses.items() if found and found <= set(REJECTED)]

    @cached_property
    def rejected_cells(self) -> list[tuple[str, str]]:
        """The laboratory and level of every other cell that lost a result by rejection."""
        cells = (
            (result.lab, level.level)
            for level in self.measurand.result.levels
            for result in level.results
            if result.status in REJECTED and result.lab not in self.rejected_labs
        )
        return list(dict.fromkeys(cells))

    @cached_property
    def verdicts(self) -> Counter[str]:
        """How many cells are outliers, and how many more are stragglers."""
        worst: dict[tuple[str, str], str] = {}
        for level in self.view.levels:
            for test, _ in self.view.flagged(level):
                for lab in test.labs:
                    if worst.get((lab, level.level)) != "outlier":
                        worst[lab, level.level] = test.verdict
        return Counter(worst.values())

    @cached_property
    def kept_outliers(self) -> set[tuple[str, str]]:
        """The laboratory and level of every outlying cell that lost no result by rejection."""
        outlying = {
            (lab, level.level)
            for level in self.view.levels
            for test, _ in self.view.flagged(level)
            for lab in test.labs
            if test.verdict == "outlier" and lab not in self.rejected_labs
        }
        return outlying - set(self.rejected_cells)

    def place(self, target: Exclusion) -> str:
        """Name a target's results within their laboratory, such as "Level 5, sample 2"."""
        design = self.view.design
        parts = {
            "level": target.level,
            design.sample_title or "sample": target.sample,
            design.replicate_title or "result": target.replicate,
        }
        named = [f"{title.lower()} {label}" for title, label in parts.items() if label]
        return capital(", ".join(named)) or "All levels"


def histories_of(facts: Facts) -> list[ResultHistory]:
    return [ResultHistory(facts, measurand) for measurand in facts.measurands]


def total(tallies: Sequence[Tally]) -> Tally:
    return Tally(*(sum(tally[i] for tally in tallies) for i in range(len(Tally._fields))))
