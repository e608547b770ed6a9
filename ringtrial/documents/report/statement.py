"""The precision statement, written to stand alone in the method's standard."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ringtrial.documents import tables
from ringtrial.documents.content import Block, Items, Paragraph, Section
from ringtrial.documents.facts import Facts
from ringtrial.documents.inline_text import (
    counted,
    joined,
    listed,
    literal,
    phrase,
    plain,
    prose,
    say,
)
from ringtrial.documents.inline_text import levels as named_levels
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.documents.report import wording
from ringtrial.documents.report.final_values import FinalPrecision
from ringtrial.documents.report.materials import matrix_caution, statement_materials
from ringtrial.documents.report.reservations import gaps, zeros
from ringtrial.documents.report.result_history import ResultHistory
from ringtrial.engine.data.table import Qualifier


def statement(histories: Sequence[ResultHistory]) -> Section:
    title = literal(histories[0].view.procedure.statement_title)
    everyone = counted(len(wording.study_laboratories(histories)), "laboratory", "laboratories")
    whole = everyone, wording.participants(histories)
    if len(histories) == 1:
        return Section("statement", title, tuple(statement_blocks(histories[0], whole)))
    parts = (
        Section(a.view.key("statement"), literal(a.name), tuple(statement_blocks(a, whole)))
        for a in histories
    )
    return Section("statement", title, sections=tuple(parts))


def statement_blocks(history: ResultHistory, whole: tuple[str, str]) -> Iterator[Block]:
    """`whole` counts the whole study's laboratories: without their countries, and with them."""
    view, facts, final = history.view, history.facts, history.final
    if not final.scope:
        yield say("The results are too few to state the precision of the method.")
        return
    labs, levels = wording.extent(history)
    everyone, with_countries = whole
    yield say(
        "The precision of {method}{subject} was found in an interlaboratory study{when}, in which "
        "{labs} took part at {levels}. The design was that of {standard}: at each level, a "
        "laboratory {plan}. {rejected} The estimates were made {how}.",
        method=wording.method(facts),
        subject=history.name and f" for {history.name}",
        when=wording.when(facts),
        labs=with_countries if labs == everyone else labs,
        levels=levels,
        standard=view.design.standard,
        plan=wording.cell_plan([history]),
        rejected=_rejected(history),
        how=view.estimator.method,
    )
    if everyone not in (labs, with_countries):
        yield say("In the study as a whole, {labs} took part.", labs=with_countries)
    yield from statement_materials(history)
    yield from prose(facts.presentation)
    yield from fixed_conditions(facts)
    if view.procedure.statement_note:
        yield say(view.procedure.statement_note, flags=wording.flags([history]))
    yield from _meanings(view, facts.factors)
    yield from _conditions(history)
    yield from _values(history)
    if view.procedure.states_bias:
        yield from _bias(view)


def _bias(view: MeasurandView) -> Iterator[Block]:
    table = tables.trueness(view)
    if not table:
        yield say(
            "**Bias.** No material in the study had an accepted reference value, so the study says "
            "nothing about the bias of the method."
        )
        return
    known = [level for level in view.levels if level.reference is not None]
    judged = {
        level.level: level.biased
        if level.biased_beyond_uncertainty is None
        else level.biased_beyond_uncertainty
        for level in known
    }
    biased = [label for label, verdict in judged.items() if verdict]
    verdict = f"The bias is significant at {named_levels(biased) if biased else 'none of them'}"
    if any(level.reference_uncertainty is not None for level in known):
        verdict += ", allowing for the uncertainty of the reference values"
    if set(judged.values()) == {None}:
        verdict = "The results are too few to say whether the bias is significant"
    yield say(
        "**Bias.** The general mean was compared with an accepted reference value at {where}. "
        "{verdict}.",
        where=named_levels(list(judged)),
        verdict=verdict,
    )
    yield replace(table, key=view.key("statement-bias"))


def _rejected(history: ResultHistory) -> str:
    """Say what was left out without codes, which mean nothing outside the report."""
    total, labs, cells = history.total, history.rejected_labs, history.rejected_cells
    unused = _kept(history) + _unused(history)
    if not total.rejected:
        return f"No result was rejected.{unused}"
    others = len({lab for lab, _ in cells})
    measured = f"{total.measured} {history.view.description.result_noun}s"
    count = "1 was" if total.rejected == 1 else f"{total.rejected} were"
    source = counted(len(labs) or others, "laboratory", "laboratories")
    if not labs:
        return f"Of {measured}, {count} rejected, from {source}.{unused}"
    if not others:
        return f"Of {measured}, {count} rejected: all those from {source}.{unused}"
    rest = counted(others, "other")
    return f"Of {measured}, {count} rejected: all those from {source} and some from {rest}.{unused}"


def _kept(history: ResultHistory) -> str:
    if not (count := len(history.kept_outliers)):
        return ""
    return f" The results that were kept include {counted(count, 'statistical outlier')}."


def _unused(history: ResultHistory) -> str:
    kinds = Counter(kind for level in history.view.levels for kind in level.results.qualifier)
    counts = {
        "in incomplete cells": history.total.incomplete,
        "given only as below or above a limit": kinds[Qualifier.BELOW] + kinds[Qualifier.ABOVE],
        "given as not detected": kinds[Qualifier.UNDETECTED],
    }
    parts = [
        f"{counted(count, history.view.description.result_noun)} {why}"
        for why, count in counts.items()
        if count
    ]
    return f" The estimates leave out {' and '.join(parts)}." if parts else ""


def _meanings(view: MeasurandView, factors: Sequence[str]) -> Iterator[Paragraph]:
    bound = "differ by more than {limit} in about one case in twenty."
    yield say(
        "**Repeatability.** Two results on the same material, obtained in one laboratory by one "
        f"operator with the same equipment within a short time, {bound}",
        limit=phrase("the repeatability limit $r$"),
    )
    for i, quantity in enumerate(view.quantities[1:-1]):
        change = view.description.changed_conditions(i)
        if len(factors) > i:
            change = f"with a change of {plain(listed(factors[: i + 1]))}"
        yield say(
            "**Intermediate precision.** Two results from one laboratory, obtained {change}, "
            + bound,
            change=change,
            limit=joined(["the limit", view.symbol(quantity, limit=True)]),
        )
    yield say(
        f"**Reproducibility.** Two results on the same material, obtained in two laboratories, {bound}",
        limit=phrase("the reproducibility limit $R$"),
    )


def fixed_conditions(facts: Facts) -> Iterator[Block]:
    """Name what the method leaves open and the study fixed, since precision depends on it."""
    if facts.conditions:
        yield say("The study prescribed these conditions for every laboratory:")
        yield Items(tuple(joined(pair, ": ") for pair in facts.conditions))


def _conditions(history: ResultHistory) -> Iterator[Paragraph]:
    design = history.view.design
    if design.averages_replicates:
        sizes = sorted(set(filter(None, map(history.view.determinations, history.final.levels))))
        yield say(
            "A result is the mean of {size} determinations, according to the level. The limits do "
            "not hold for another number."
            if len(sizes) > 1
            else "A result is the mean of {size} determinations. The limits do not hold for another "
            "number.",
            size=" or ".join(map(str, sizes)),
        )
    else:
        yield say("The limits are for single results, each obtained as the method prescribes.")
    if design.separates_samples:
        yield say(
            "The material is heterogeneous, and neither $r$ nor $R$ includes the variation between "
            "its samples. That variation has the standard deviation $s_H$, and results on different "
            "samples differ by correspondingly more."
        )


def _values(history: ResultHistory) -> Iterator[Block]:
    view, final = history.view, history.final
    unit, extrapolated = view.result.unit, final.extrapolation()
    yield say(
        "The values hold for results {scope}. {extrapolated}{beyond} outside that range.",
        scope=final.scope_words(),
        extrapolated=extrapolated and f"{extrapolated} ",
        beyond="No precision is stated" if final.outside else "The study gives no evidence",
    )
    if final.curves:
        varying = any(fit.relationship != "constant" for fit in final.curves.values())
        yield say(
            "The limits are as follows{unit}"
            + (", where $m$ is the mean of the two results:" if varying else ":"),
            unit=unit and f", in {unit}",
        )
        yield Items(tuple(final.formulae(limits=True)))
    yield from _between_levels(final)
    mixed = matrix_caution(history, (level.level for level in final.levels))
    if cautions := joined([mixed, *gaps(final), *zeros(final)]):
        yield Paragraph(cautions)
    if rule := final.crossing_rule():
        yield Paragraph(rule)
    if stated := [view.symbol(q) for q, choice in final.choices.items() if choice.stated]:
        yield say(
            "For {stated}, one or more computed values were replaced. The study’s report gives the "
            "reasons.",
            stated=listed(stated),
        )
    yield (tables.smoothed(view) if final.follows_tr21074 else None) or final.table()


def _between_levels(final: FinalPrecision) -> Iterator[Paragraph]:
    """Give the rule that `SignedValues.at` follows for values that are stated level by level."""
    view = final.view
    tabled = [
        view.symbol(quantity, limit=True)
        for quantity in view.quantities
        if quantity not in final.curves
        and sum(final.at(quantity, level) is not None for level in final.levels) > 1
    ]
    if tabled:
        yield say(
            "Between two levels of the table, {limits} may be interpolated on a straight line.",
            limits=listed(tabled),
        )
