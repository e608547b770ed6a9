"""The full report (ISO 5725-2, 8.7.3), and the precision statement alone."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence

from ringtrial.documents import tables
from ringtrial.documents.blanks import blank_blocks
from ringtrial.documents.content import Block, Cell, Document, Items, Section, SectionPart, Table
from ringtrial.documents.facts import PROSE, Facts
from ringtrial.documents.inline_text import (
    counted,
    joined,
    listed,
    literal,
    phrase,
    prose,
    reference,
    say,
)
from ringtrial.documents.measurand_view import MeasurandView, label, words
from ringtrial.documents.numbering import numbered
from ringtrial.documents.report.chapter import chapter, introduced
from ringtrial.documents.report.decision_tables import blank_corrections
from ringtrial.documents.report.drafts import prose_drafts
from ringtrial.documents.report.homogeneity import homogeneity_blocks
from ringtrial.documents.report.materials import materials_table, not_sought_table
from ringtrial.documents.report.questionnaire import questionnaire_annex
from ringtrial.documents.report.result_history import ResultHistory, histories_of
from ringtrial.documents.report.statement import fixed_conditions, statement
from ringtrial.documents.report.summary import summary
from ringtrial.documents.tables.scrutiny import tests_named
from ringtrial.engine.errors import InputError
from ringtrial.engine.outcome import LIMIT_FACTOR

_TERMS = (
    "A **level** is one of the materials tested, and a **cell** is one laboratory’s results at one level.",
    "A **straggler** is a value that {tests} test finds significant at {lower}, and an "
    "**outlier** one that it finds significant at {upper}.",
    "The **repeatability standard deviation** $s_r$ is the spread of results within a laboratory when "
    "nothing is changed between them.",
    "The **reproducibility standard deviation** $s_R$ is the spread of results from different "
    "laboratories. It combines $s_r$ with the variation between laboratories, $s_L$.",
    "The **limits** $r$ and $R$ are {factor} times $s_r$ and $s_R$.",
)


def build_report(facts: Facts) -> Document:
    """Return the whole report, or raise `InputError` if a final value cannot be given as chosen."""
    histories = _histories(facts)
    written = prose_drafts(facts, histories) | dict(facts.prose)

    def written_section(key: str, *more: Block) -> Section:
        return Section(key, literal(PROSE[key]), (*prose(written[key]), *more))

    sections = [
        summary(facts, histories),
        Section("source", literal("How the results were read"), tuple(_source(facts))),
        written_section("purpose"),
        written_section("organisation", *_conduct(facts, histories)),
        Section(
            "homogeneity", literal("Homogeneity of the materials"), tuple(homogeneity_blocks(facts))
        ),
        Section("methods", literal("Statistical methods and terms"), tuple(_methods(histories))),
        Section("observations", literal("Observations of the laboratories"), _observations(facts)),
        *map(chapter, histories),
        Section("blanks", literal("False positives"), tuple(_blanks(facts, histories))),
        written_section("discussion"),
        written_section("conclusions"),
        statement(histories),
        Section("panel", literal("The panel"), tuple(_panel(facts))),
        Section("thanks", literal("Acknowledgements"), tuple(_thanks(facts))),
        _annex("forms", "Results and cell statistics", histories, tables.forms),
        _annex("scrutiny", "Scrutiny of the results used", histories, _scrutiny),
        _annex("variance", "Variance components and fitted values", histories, _variance),
        questionnaire_annex(facts),
    ]
    kept = [section for section in sections if section.blocks or section.sections]
    people = {"Coordinator": facts.coordinator, "Statistician": facts.statistician}
    return document(facts, "Report of an interlaboratory study", kept, people, cover=True)


def build_statement(facts: Facts) -> Document:
    """Return the precision statement as a document of its own."""
    section = statement(_histories(facts))
    alone = Section(section.key, section.title, section.blocks, section.sections, SectionPart.FRONT)
    return document(facts, "From the report of an interlaboratory study", [alone], {}, cover=False)


def document(
    facts: Facts, kind: str, sections: Iterable[Section], details: dict[str, str], *, cover: bool
) -> Document:
    details = {"Method": facts.method, **details, "Version": facts.version}
    details |= {"Date": facts.date.isoformat() if facts.date else "", "Replaces": facts.replaces}
    given = tuple((name, value) for name, value in details.items() if value)
    return numbered(
        Document(
            facts.title,
            kind,
            tuple(sections),
            facts.date,
            facts.version,
            facts.organisation,
            facts.logo,
            given,
            cover,
        )
    )


def _histories(facts: Facts) -> list[ResultHistory]:
    if not facts.measurands:
        raise InputError("A report needs the analysis of at least one measurand.")
    return histories_of(facts)


def _source(facts: Facts) -> Iterator[Block]:
    if facts.source:
        yield from (say("{line}", line=line) for line in facts.source.summary)
        yield from (say("**Warning.** {text}", text=text) for text in facts.source.warnings)


def _blanks(facts: Facts, histories: Sequence[ResultHistory]) -> Iterator[Block]:
    yield from blank_blocks(facts)
    yield from introduced("The results in {table} were corrected.", blank_corrections(histories))


def _conduct(facts: Facts, histories: Sequence[ResultHistory]) -> Iterator[Block]:
    yield from introduced("The materials are listed in {table}.", materials_table(histories))
    yield from prose(facts.presentation)
    yield from introduced(
        "Not every measurand was sought at every level ({table}). What was not sought is not "
        "counted as missing.",
        not_sought_table(facts),
    )
    yield from _exempt(facts)
    yield from fixed_conditions(facts)
    if facts.practice:
        yield say("{practice}", practice=facts.practice)
    yield from (say("**Note.** {note}", note=note) for note in facts.notes)


def _exempt(facts: Facts) -> list[Block]:
    rows = tuple((label(name), label(", ".join(labs))) for name, labs in facts.exempt.items())
    columns = (words("Measurand"), words("Laboratories"))
    table = Table("not-asked", literal("Laboratories not asked for a measurand"), columns, rows)
    sentence = "Not every laboratory was asked for every measurand ({table})."
    return introduced(sentence, table if rows else None)


def _methods(histories: Sequence[ResultHistory]) -> Iterator[Block]:
    view, has_blanks = histories[0].view, bool(histories[0].facts.blanks)
    yield say(
        "The design is that of {standard} ({design}). The results were scrutinised with Mandel’s "
        "statistics and with {tests} ({clause}). Every result is in {forms}. "
        "Figures were computed with Ringtrial and rounded only for printing, half to even.",
        standard=view.design.standard,
        design=view.design.title.lower(),
        tests=tests_named(view),
        clause=view.procedure.tests_clause,
        forms=joined([reference("forms"), reference("blanks") if has_blanks else ()], " or "),
    )
    if view.procedure.methods_note:
        yield say(view.procedure.methods_note, limit=view.threshold_names[1])
    (lower, upper), factor = view.captions, view.numbers.fixed(LIMIT_FACTOR, 1)
    tests = " or ".join(view.procedure.test_names)
    terms = [phrase(term, tests=tests, factor=factor, lower=lower, upper=upper) for term in _TERMS]
    if len(view.quantities) > 2:
        middle = view.quantities[1:-1]
        terms.append(
            phrase(
                "**Intermediate precision** ({s}, with {limits}) is the spread within a laboratory "
                "when a factor such as the day changes between results. That variation is part of $s_R$.",
                s=listed([view.symbol(quantity) for quantity in middle]),
                limits=joined(
                    [
                        "the limits" if len(middle) > 1 else "the limit",
                        listed([view.symbol(q, limit=True) for q in middle]),
                    ]
                ),
            )
        )
    yield Items(tuple(terms))


def _observations(facts: Facts) -> tuple[Block, ...]:
    if not facts.observations:
        return (say("No observation on the method is on record."),)
    rows = tuple((Cell(literal(o.lab), lab=o.lab), label(o.text)) for o in facts.observations)
    columns = (words("Laboratory"), words("Observation"))
    table = Table("observations-table", literal("Observations received"), columns, rows)
    return tuple(introduced("{table} gives what supervisors and operators reported.", table))


def _alphabetical(names: Iterable[str]) -> Items:
    """Sort names, so that their order says nothing of their codes."""
    ordered = sorted(
        set(names), key=lambda name: (unicodedata.normalize("NFKD", name).casefold(), name)
    )
    return Items(tuple(map(literal, ordered)))


def _panel(facts: Facts) -> Iterator[Block]:
    if facts.panel:
        quorum = f" It needs at least {counted(facts.quorum or 0, 'approval')}, and no objection."
        yield say(
            "This report is put to the panel named below.{quorum} The answers are on a separate certificate.",
            quorum=quorum if facts.quorum else "",
        )
        yield Items(tuple(map(literal, facts.panel)))


def _thanks(facts: Facts) -> Iterator[Block]:
    if facts.thanks:
        yield say(
            "Thanks are due to every laboratory that took part. Those that agreed to be named follow "
            "in alphabetical order, which has nothing to do with their codes."
        )
        yield _alphabetical(facts.thanks)


def _scrutiny(view: MeasurandView) -> list[Table | None]:
    return [*tables.mandel(view), tables.outlier_tests(view)]


def _variance(view: MeasurandView) -> list[Table | None]:
    return [tables.anova(view), tables.components(view), *tables.fitted_values(view)]


def _annex(
    key: str,
    title: str,
    histories: Sequence[ResultHistory],
    make: Callable[[MeasurandView], Sequence[Table | None]],
) -> Section:
    parts = [
        Section(
            history.view.key(key), literal(history.name), tuple(filter(None, make(history.view)))
        )
        for history in histories
    ]
    if len(parts) == 1:
        return Section(key, literal(title), parts[0].blocks, part=SectionPart.ANNEX)
    return Section(
        key, literal(title), sections=tuple(p for p in parts if p.blocks), part=SectionPart.ANNEX
    )
