"""Cells whose h or k is beyond the limit of a procedure that flags them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ringtrial.engine.findings.finding import Finding, FindingKind
from ringtrial.engine.findings.mandel_patterns import Bar
from ringtrial.engine.outcome import MeasurandAnalysis
from ringtrial.engine.wording import levels_named


def flags(result: MeasurandAnalysis, all_bars: Sequence[Bar]) -> Iterator[tuple[bool, Finding]]:
    """Yield each laboratory's flags, and whether they are of its cell means."""
    found: dict[tuple[str, str], list[Bar]] = defaultdict(list)
    for bar in all_bars:
        if bar.flagged:
            found[bar.place.lab, bar.series.statistic].append(bar)
    for (lab, statistic), own in found.items():
        what = "its cell mean" if statistic == "h" else "the agreement of its results"
        headline = (
            f"Laboratory {lab} is flagged for {what}"
            f" at {levels_named(bar.place.level for bar in own)}."
        )
        evidence, places = tuple(bar.sentence for bar in own), tuple(bar.place for bar in own)
        kind, procedure = FindingKind.FLAGGED, result.procedure
        finding = Finding(
            kind, headline, evidence, procedure.advice[kind], procedure.standard, places
        )
        yield statistic == "h", finding
