"""What `ringtrial analyse` prints."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ringtrial.documents import tables
from ringtrial.documents.content import Block, Items
from ringtrial.documents.formats.terminal import WIDTH, Spelling, render_text
from ringtrial.documents.inline_text import counted, laboratories, levels, literal, printable, say
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.documents.numbers import DecimalMark, NumberFormatter
from ringtrial.documents.tables.scrutiny import name_of_test, series_note, statistic_cells
from ringtrial.engine.outcome import Analysis, LevelAnalysis, OutlierTest, ResultStatus


def describe(
    analysis: Analysis,
    decimal: DecimalMark = "point",
    source: Sequence[str] = (),
    spell: Spelling = str,
) -> str:
    """Return precision, stragglers and outliers, and fits, in lines of at most 100 columns.

    `source` says how the results were read, and comes first. Warnings are not included. `spell`
    rewrites text for an output that lacks some characters, before columns are lined up.
    """
    parts = (
        ["\n".join(render_text(say("{line}", line=line), spell) for line in source)]
        if source
        else []
    )
    for result in analysis.measurands:
        if result.name:
            name = spell(printable(result.name)).replace("\n", " ")
            parts.append(f"{name}\n{'=' * min(len(name), WIDTH)}")
        for block in filter(None, _blocks(MeasurandView(result, numbers=NumberFormatter(decimal)))):
            if isinstance(block, Items):
                parts[-1] += f"\n{render_text(block, spell)}"
            else:
                parts.append(render_text(block, spell))
    return "\n\n".join(parts)


def _blocks(view: MeasurandView) -> Iterator[Block | None]:
    result = view.result
    yield say(
        "Design: {design} ({labs}, {levels})\nEstimator: {estimator}\nOutliers: {procedure}",
        design=view.design.title,
        labs=counted(len(result.labs), "laboratory", "laboratories"),
        levels=counted(len(view.levels), "level"),
        estimator=result.estimator.title,
        procedure=result.procedure.title,
    )
    yield tables.precision(view)
    yield tables.intervals(view)
    yield from _left_out(view)
    if limits := tables.flag_limits(view):
        yield from (limits, tables.flags(view) or say("No cell is beyond these limits."))
    yield from _findings(view)
    yield tables.trueness(view)
    yield tables.cv_verdicts(view)
    yield tables.horrat(view)
    if fits := tables.fits(view, narrow=True):
        yield replace(fits, columns=fits.columns[1:], rows=tuple(r[1:] for r in fits.rows), stubs=1)
    yield tables.smoothed(view)


def _left_out(view: MeasurandView) -> Iterator[Block]:
    causes = {ResultStatus.EXCLUDED: "excluded", ResultStatus.INCOMPLETE: "left out as incomplete"}
    where: dict[str, list[str]] = {}
    for level in view.levels:
        if causes.keys().isdisjoint(level.results.status):
            continue
        counts = Counter(zip(level.results.lab, level.results.status, strict=True))
        for status, cause in causes.items():
            for lab in (lab for lab, its_status in counts if its_status == status):
                what = f"Laboratory {lab}: {cause}"
                if (lab, ResultStatus.USED) in counts:
                    what = f"Laboratory {lab}: {counted(counts[lab, status], 'result')} {cause}"
                where.setdefault(what, []).append(level.level)
    lines = [f"{what} at {levels(labels)}." for what, labels in where.items()]
    if lines:
        yield from (say("Left out before testing"), Items(tuple(map(literal, lines))))


def _fate(level: LevelAnalysis, test: OutlierTest) -> str:
    if test.discarded or ResultStatus.DISCARDED not in level.results.status:
        return "discarded" if test.discarded else "kept"
    statuses = {
        r.status for r in level.results if r.lab in test.labs and test.sample in (None, r.sample)
    }
    if ResultStatus.DISCARDED not in statuses:
        return "kept"
    if ResultStatus.USED in statuses:
        return "partly discarded by another test"
    return "discarded by another test"


def _findings(view: MeasurandView) -> Iterator[Block]:
    lines, (lower, upper) = [], view.captions
    for level in view.levels:
        for test, _ in view.flagged(level):
            value, five, one = (c.text[0].text for c in statistic_cells(view, level, test))
            lines.append(
                f"Level {level.level}, {laboratories(test.labs)}: {test.verdict}, "
                f"{_fate(level, test)}. {name_of_test(view, test)}: "
                f"{value} ({lower}: {five}, {upper}: {one})."
            )
    if lines:
        yield from (say("Stragglers and outliers"), Items(tuple(map(literal, lines))))
        if note := series_note(view):
            yield say("{note}", note=note)
    elif any(level.tests for level in view.levels):
        yield say(
            "{} and {} tests find no straggler and no outlier.".format(*view.procedure.test_names)
        )
    else:
        yield say("There are too few results to test for outliers.")
