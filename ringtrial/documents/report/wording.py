"""Sentences about a study that several parts of a report share."""

from collections import Counter
from collections.abc import Sequence

from ringtrial.design_descriptions.base import ReportedCells
from ringtrial.documents.facts import Facts
from ringtrial.documents.inline_text import counted, laboratories, levels, listed, plain
from ringtrial.documents.report.result_history import ResultHistory
from ringtrial.documents.tables.horrat import standing
from ringtrial.documents.tables.scrutiny import flagged_cells, tests_named
from ringtrial.engine.data.table import Qualifier

_MOST_NAMED = 6
_MONTHS = "January February March April May June July August September October November December"


def method(facts: Facts) -> str:
    """Name the method so that it can stand anywhere in a sentence, whatever its title is."""
    return f"the method “{facts.method}”" if facts.method else "the method"


def when(facts: Facts) -> str:
    """Return " in March 2026", " from March to May 2026" and the like, or nothing."""
    if not facts.period:
        return ""
    start, end = facts.period
    first, last = (_MONTHS.split()[day.month - 1] for day in facts.period)
    if start.year != end.year:
        return f" from {first} {start.year} to {last} {end.year}"
    return f" in {last} {end.year}" if first == last else f" from {first} to {last} {end.year}"


def extent(history: ResultHistory) -> tuple[str, str]:
    """Return "9 laboratories" and "5 levels": those behind one measurand's precision."""
    cells = _cell_sizes(history)
    labs, labels = {lab for lab, _ in cells}, {label for _, label in cells}
    return counted(len(labs), "laboratory", "laboratories"), counted(len(labels), "level")


def reported_levels(histories: Sequence[ResultHistory]) -> set[str]:
    """Return the levels that have any result, on a blank or not."""
    return _precision_levels(histories) | {blank.level for blank in histories[0].facts.blanks}


def blank_levels(histories: Sequence[ResultHistory]) -> tuple[set[str], set[str]]:
    """Return the levels that are blanks for all that was measured in them, and for some of it."""
    blanks = {blank.level for blank in histories[0].facts.blanks}
    measured = _precision_levels(histories) if blanks else set()
    return blanks - measured, blanks & measured


def study_levels(histories: Sequence[ResultHistory]) -> str:
    """Return "5 levels (one is a blank)", for the whole study."""
    whole, partial = map(len, blank_levels(histories))
    parts = [
        whole and counted(whole, "is a blank", "are blanks"),
        partial and f"{counted(partial, 'is a blank', 'are blanks')} for some of the measurands",
    ]
    blanks = plain(listed([part for part in parts if part]))
    count = counted(len(reported_levels(histories)), "level")
    return f"{count} ({blanks})" if blanks else count


def _precision_levels(histories: Sequence[ResultHistory]) -> set[str]:
    return {label for history in histories for _, label in _cell_sizes(history)}


def study_laboratories(histories: Sequence[ResultHistory]) -> set[str]:
    """Return the codes that have any result, on a blank or not."""
    on_blanks = {result.lab for blank in histories[0].facts.blanks for result in blank.results}
    return on_blanks | {lab for history in histories for lab, _ in _cell_sizes(history)}


def participants(histories: Sequence[ResultHistory]) -> str:
    """Return "9 laboratories from 6 countries", as far as the countries are known.

    Pass all the measurands: counts for different laboratories, compared, would tell of a code's country.
    """
    labs = study_laboratories(histories)
    groups = {histories[0].facts.countries.get(lab) for lab in labs}
    who, known = counted(len(labs), "laboratory", "laboratories"), len(groups - {None})
    if known and None not in groups:
        return f"{who} from {counted(known, 'country', 'countries')}"
    return f"{who} from at least {known} countries" if known > 1 else who


def _cell_sizes(history: ResultHistory) -> Counter[tuple[str, str]]:
    """Count the results that were reported, by laboratory and level."""
    return Counter(
        (lab, level.level)
        for level in history.view.levels
        for lab, qualifier in zip(level.results.lab, level.results.qualifier, strict=True)
        if qualifier != Qualifier.MISSING
    )


def cell_plan(histories: Sequence[ResultHistory]) -> str:
    """Say what a laboratory did at a level, as the end of "At each level, a laboratory…"."""
    sizes = set()
    for cells in map(_cell_sizes, histories):
        labs, labels = {lab for lab, _ in cells}, {label for _, label in cells}
        sizes |= {cells[lab, label] for lab in labs for label in labels}
    shapes = [
        (level.samples or 1, level.replicates)
        for history in histories
        for level in history.view.levels
        if level.replicates
    ]
    usual = [shape for shape, n in Counter(shapes).items() if 2 * n > len(shapes)]
    samples, replicates = map(set, zip(*(usual or shapes or [(1, 1)]), strict=True))
    plans = Counter(
        view.description.reported(
            ReportedCells(samples, replicates, len(view.quantities) - 2, histories[0].facts.factors)
        )
        for view in (history.view for history in histories)
    )
    plan = plans.most_common(1)[0][0]
    varied = len(sizes) > 1 or len(plans) > 1 or len(set(shapes)) > 1
    return f"usually {plan}" if varied else plan


def rejections(history: ResultHistory) -> str:
    """Say which results were rejected."""
    total, labs, cells = history.total, history.rejected_labs, history.rejected_cells
    if not total.rejected:
        return "No result was rejected."
    parts = [f"all those of {laboratories(labs)}"] if labs else []
    by_lab: dict[str, list[str]] = {}
    for lab, level in cells:
        by_lab.setdefault(lab, []).append(level)
    if len(by_lab) > _MOST_NAMED and labs:
        parts.append(f"results of {len(by_lab)} other laboratories at some levels")
    elif len(by_lab) > _MOST_NAMED:
        parts.append(f"results of {len(by_lab)} laboratories at some levels")
    else:
        parts += (
            f"results of laboratory {lab} at {levels(found)}" for lab, found in by_lab.items()
        )
    share = history.view.numbers.percent(total.share(total.rejected))
    measured, which = f"{total.measured} {history.view.description.result_noun}s", "; ".join(parts)
    if total.rejected == 1:
        return f"Of {measured}, 1 ({share}) was rejected: {which}."
    return f"Of {measured}, {total.rejected} ({share}) were rejected: {which}."


def flagged(outliers: int, stragglers: int) -> str:
    """Return "2 cells as outliers and one cell as a straggler"."""
    parts = [
        outliers and counted(outliers, "cell as an outlier", "cells as outliers"),
        stragglers and counted(stragglers, "cell as a straggler", "cells as stragglers"),
    ]
    return plain(listed([part for part in parts if part])) or "no cell as a straggler or an outlier"


def scrutiny(histories: Sequence[ResultHistory]) -> str:
    """Say what the tests found."""
    if not any(level.tests for history in histories for level in history.view.levels):
        return "The results were too few, or too alike, to test for outliers."
    counts = (
        sum(history.verdicts[kind] for history in histories) for kind in ("outlier", "straggler")
    )
    marked = f"{tests_named(histories[0].view)} mark {flagged(*counts)}."
    untested = [level.level for level in histories[0].view.levels if level.p and not level.tests]
    if untested and len(histories) == 1:
        marked += f" No test could be made at {levels(untested)}."
    return f"{flags(histories)} {marked}".lstrip()


def horrats(history: ResultHistory) -> str:
    """Say where the HorRat is unusual, if the measurand has one."""
    known = [level for level in history.view.levels if level.horrat is not None]
    unusual = [
        f"{side} the usual range at {levels(labels)}"
        for name, side in (("High", "above"), ("Low", "below"))
        if (labels := [level.level for level in known if standing(level) == name])
    ]
    where = " and ".join(unusual) or "within the usual range at every level that has one"
    return f"The HorRat is {where}." if known else ""


def bias(history: ResultHistory) -> str:
    """Say where the general mean differs significantly from a reference value, if anywhere."""
    biased = [level.level for level in history.view.levels if level.biased]
    if not biased:
        return ""
    return f"Against reference values taken as exact, the bias is significant at {levels(biased)}."


def flags(histories: Sequence[ResultHistory]) -> str:
    """Say how many cells the procedure flags, if it is one that does."""
    procedure = histories[0].view.procedure
    if not procedure.flag_significance:
        return ""
    count = sum(len({(lv.level, e.lab) for lv, _, e in flagged_cells(a.view)}) for a in histories)
    cells = counted(count, "cell") if count else "no cell"
    return f"The limits of {procedure.standard} for Mandel’s statistics flag {cells}."
