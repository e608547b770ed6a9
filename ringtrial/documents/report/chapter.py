"""The statistician's report on one measurand (ISO 5725-2, 8.7.1 b to d)."""

from collections.abc import Iterator
from decimal import Decimal

from ringtrial.documents import tables
from ringtrial.documents.content import Block, Items, Paragraph, Section, Table, Text
from ringtrial.documents.facts import SMOOTHED
from ringtrial.documents.inline_text import (
    capital,
    joined,
    laboratories,
    levels,
    listed,
    literal,
    prose,
    reference,
    say,
    with_symbols,
)
from ringtrial.documents.report import decision_tables, figures, wording
from ringtrial.documents.report.materials import absences, matrix_caution
from ringtrial.documents.report.result_history import ResultHistory
from ringtrial.engine.messages import Message
from ringtrial.engine.options import Exclusion
from ringtrial.engine.outcome import ResultStatus

_FORMS = {
    "levels": "is given at each level",
    "constant": "is taken as constant, at the mean of its values",
    SMOOTHED: "is smoothed as in ISO/TR 21074, 6.6",
}


def chapter(history: ResultHistory) -> Section:
    parts = {
        "consistency": ("Consistency of the laboratories", _consistency),
        "outliers": ("Stragglers and outliers", _outliers),
        "rejected": ("Rejected laboratories", _rejected),
        "decided": ("Other decisions and corrections", _decided),
        "share": ("Share of results rejected", _share),
        "estimates": ("Precision at each level", _estimates),
        "bias": ("Trueness", _trueness),
        "horwitz": ("Comparison with Horwitz’s curve", _horwitz),
        "dependence": ("Dependence on the level", _dependence),
        "final": ("Final values", _final),
    }
    built = (
        Section(history.view.key(key), literal(title), tuple(build(history)))
        for key, (title, build) in parts.items()
    )
    title = f"Results for {history.name}" if history.name else "Results"
    sections = tuple(section for section in built if section.blocks)
    opening = (Paragraph(lacking),) if (lacking := absences(history)) else ()
    return Section(history.view.key("results"), literal(title), opening, sections)


def introduced(template: str, table: Table | None, **values: str | Text) -> list[Block]:
    """Return a table after a sentence in which `{table}` refers to it, or nothing."""
    return [say(template, table=reference(table.key), **values), table] if table else []


def _consistency(history: ResultHistory) -> list[Block]:
    return [*figures.mandel_blocks(history), *figures.youden_blocks(history)]


def _outliers(history: ResultHistory) -> Iterator[Block]:
    view = history.view
    found = joined([wording.scrutiny([history]), view.procedure.report_note])
    if view.result.options.exclusions and history.total.rejected and not view.all_data:
        found = joined([found, "Results that had been excluded were not tested."])
    table = decision_tables.findings(history)
    told = [each for each in (tables.flags(view), table) if each]
    if len(told) > 1:
        template = "{found} {told} tell what became of each."
    else:
        template = "{found} {told} tells what became of each." if told else "{found}"
    yield say(template, found=found, told=listed([reference(each.key) for each in told]))
    yield from told


def _rejected(history: ResultHistory) -> Iterator[Block]:
    labs = history.rejected_labs
    if not labs:
        yield say("No laboratory was rejected as a whole.")
        return
    chosen = [decision for decision in history.decisions if decision.target.lab in labs]
    table = decision_tables.decisions(history, chosen, "rejections", "Rejected laboratories")
    sentence = f"Every result of {laboratories(labs)} was rejected."
    if by_rule := [lab for lab in labs if not history.decisions_on(Exclusion(lab))]:
        sentence += f" The outlier procedure discarded those of {laboratories(by_rule)}."
    yield from introduced("{sentence} See {table}.", table, sentence=sentence) or prose(sentence)


def _decided(history: ResultHistory) -> Iterator[Block]:
    chosen = [d for d in history.decisions if d.target.lab not in history.rejected_labs]
    table = decision_tables.decisions(history, chosen, "decisions", "Decisions on other results")
    yield from introduced(
        "{table} gives every other decision to exclude or retain results.", table
    ) or [say("No other decision to exclude or retain results is on record.")]
    corrected = decision_tables.corrections(history, history.corrections)
    yield from introduced(
        "The results in {table} were corrected. All tests and estimates use the corrected values.",
        corrected,
    ) or [say("No correction is on record.")]


def _share(history: ResultHistory) -> Iterator[Block]:
    if all(set(level.results.status) <= {ResultStatus.USED} for level in history.view.levels):
        yield say("All {count} results were used.", count=history.total.used)
    else:
        sentence, table = wording.rejections(history), decision_tables.shares(history)
        yield from introduced("{sentence} {table} counts the results.", table, sentence=sentence)
    if any(blank.measurand == history.name for blank in history.facts.blanks):
        yield say("Results on blanks are not counted here.")


def _estimates(history: ResultHistory) -> Iterator[Block]:
    view, reason = history.view, history.measurand.estimator_reason
    template = "The estimates in {table} were made {how}."
    if view.result.options.negative_variance == "zero":
        template += " A negative variance component was set to zero before it was added."
    yield from introduced(template, tables.precision(view), how=view.estimator.method)
    if reason:
        yield say("**Choice of estimator.** {reason}", reason=reason)
    yield from introduced(
        "{table} shows how well the standard deviations are known.", tables.intervals(view)
    )
    yield from introduced(
        "{table} sets out the results as ISO/TR 21074 does.", tables.tr21074_summary(view)
    )
    where: dict[Message, list[str]] = {warning: [] for warning in view.result.warnings}
    for level in view.levels:
        for warning in level.warnings:
            where.setdefault(warning, []).append(level.level)
    if where:
        yield say("The estimates are subject to these cautions:")
        leads = (capital(levels(labels)) if labels else "" for labels in where.values())
        texts = (with_symbols(w.worded(lambda x: view.numbers.exact(Decimal(x)))) for w in where)
        yield Items(tuple(joined(pair, ": ") for pair in zip(leads, texts, strict=True)))


def _trueness(history: ResultHistory) -> list[Block]:
    biased = [level.level for level in history.view.levels if level.biased]
    return introduced(
        "{table} compares the general means with the reference values. Taking those as exact, the "
        "bias is significant at {where}.",
        tables.trueness(history.view),
        where=levels(biased) if biased else "no level",
    )


def _horwitz(history: ResultHistory) -> Iterator[Block]:
    view = history.view
    if not (table := tables.horrat(view)):
        return
    yield from introduced(
        "{table} sets the reproducibility beside what Horwitz’s curve predicts from the "
        "concentration alone. {found}",
        table,
        found=wording.horrats(history),
    )
    if not tables.cv_verdicts(view):  # or the same figure is in the next section
        yield from figures.level_figures(history, "cv")


def _dependence(history: ResultHistory) -> Iterator[Block]:
    view = history.view
    plot = figures.level_figures(history, "precision")
    if plot:
        yield say(
            "{figure} shows how precision changes with the level.", figure=reference(plot[0].key)
        )
        yield from plot
        yield from prose(matrix_caution(history, (level.level for level in view.levels)))
    yield from introduced(
        "{table} gives the relationships that could be fitted.", tables.fits(view)
    )
    if verdicts := tables.cv_verdicts(view):
        yield from introduced(
            "The scope is judged by the coefficients of variation in {table}.", verdicts
        )
        yield from figures.level_figures(history, "cv")


def _final(history: ResultHistory) -> Iterator[Block]:
    view, final = history.view, history.final
    if not final.scope:
        yield say("The results are too few to give final values.")
        return
    if any(choice.form != "levels" or choice.reason for choice in final.choices.values()):
        yield from (say("For results {scope}:", scope=final.scope_words()), _forms(history))
    else:
        yield say(
            "The estimates at each level are final, for results {scope}.", scope=final.scope_words()
        )
    yield from introduced("The values in {table} replace the computed ones.", final.departures())
    yield say(
        "The limits that follow from them are in the precision statement ({clause}).",
        clause=reference(view.key("statement") if view.named else "statement"),
    )


def _forms(history: ResultHistory) -> Items:
    view, final = history.view, history.final
    formulae = dict(zip(final.curves, final.formulae(limits=False), strict=True))
    items = []
    for quantity, choice in final.choices.items():
        form = _FORMS.get(choice.form, f"follows relationship {choice.form}")
        if choice.form == "constant" and choice.stated:
            form = "is taken as constant"
        item = joined([joined([view.symbol(quantity), form]), formulae.get(quantity, "")], ": ")
        fit = final.computed.get(quantity)
        doubt = "" if not fit or fit.admissible else f"The fit is not admissible. {fit.reason}"
        items.append(joined([item + literal("."), doubt, "" if choice.stated else choice.reason]))
    return Items(tuple(items))
