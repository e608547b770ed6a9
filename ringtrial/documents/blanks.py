"""Tables and sentences on the blanks and their false positives."""

from collections.abc import Iterator, Sequence

from ringtrial.documents.censored import censored_note, limits_note
from ringtrial.documents.content import Block, Cell, Table, Text
from ringtrial.documents.facts import Facts
from ringtrial.documents.inline_text import joined, listed, literal, phrase, reference, say
from ringtrial.documents.measurand_view import figures, label, words
from ringtrial.documents.numbers import NumberFormatter
from ringtrial.engine.blanks import BlankLevel, BlankResult, BlankVerdict
from ringtrial.engine.data.table import CENSORED, censored_text

_MOST_NAMED = 4
_RULE = (
    "A false positive is a result above zero, or above a limit, on a blank. A result below a limit, "
    "“not detected” (n.d.), zero or less is not one. No cut-off is applied, so a number counts "
    "even if it is below the laboratory’s own limit."
)


def blank_blocks(facts: Facts) -> Iterator[Block]:
    """Return the report's section."""
    if not facts.blanks:
        return
    numbers = NumberFormatter(facts.decimal)
    counts, results = blank_counts(facts.blanks), blank_results(facts.blanks, numbers)
    yield say(
        "A **blank** is a material that holds none of a measurand. Its results are left out of the "
        "scrutiny and of every estimate of precision. {counts} counts the false positives among "
        "them, and {results} gives each laboratory’s results.",
        counts=reference(counts.key),
        results=reference(results.key),
    )
    yield from (counts, results)
    with_blank = {blank.measurand for blank in facts.blanks}
    if lacking := [m.result.name for m in facts.measurands if m.result.name not in with_blank]:
        yield say(
            "The study says nothing of false positives for {measurands}: there is no result on a "
            "blank.",
            measurands=listed(lacking),
        )


def blank_summary(facts: Facts) -> Text:
    """Say, for the summary, how many false positives there were."""
    if not facts.blanks:
        return ()
    counts = [blank.counts for blank in facts.blanks]
    where = list(dict.fromkeys(b.measurand for b in facts.blanks if b.counts.false_positives))
    several = len({blank.measurand for blank in facts.blanks}) > 1
    return phrase(
        "False positives among the results on blanks: {found} of {all}, for {where} ({clause})."
        if where and several
        else "False positives among the results on blanks: {found} of {all} ({clause}).",
        where=listed(where) if len(where) <= _MOST_NAMED else f"{len(where)} measurands",
        found=sum(each.false_positives for each in counts),
        all=sum(each.results for each in counts),
        clause=reference("blanks"),
    )


def own_blank_blocks(facts: Facts, lab: str) -> Iterator[Block]:
    """Return the section of a laboratory's feedback."""
    numbers = NumberFormatter(facts.decimal)
    rows = tuple(
        (
            *_place(blank),
            *_result_cells(own, numbers),
            label(f"{blank.counts.false_positives} of {blank.counts.results}"),
        )
        for blank in facts.blanks
        if (own := [result for result in blank.results if result.lab == lab])
    )
    if not rows:
        return
    columns = (
        *map(words, ("Measurand", "Level", "Your results")),
        *map(words, ("Your false positives", "In all laboratories")),
    )
    caption = literal("Your results on blanks")
    shown = (_shown(r, numbers) for blank in facts.blanks for r in blank.results if r.lab == lab)
    table = Table(
        "own-blanks", caption, columns, rows, notes=_notes(_RULE, limits_note(shown)), stubs=2
    )
    yield say(
        "A **blank** is a material that holds none of a measurand. {table} gives what you found in "
        "each. These results are not used for precision.",
        table=reference(table.key),
    )
    yield table


def blank_counts(blanks: Sequence[BlankLevel]) -> Table:
    def cells(blank: BlankLevel) -> Iterator[Cell]:
        n = blank.counts
        yield from (label(blank.measurand), label(blank.level))
        yield label(f"{n.false_positives} of {n.results}")
        yield label(f"{n.laboratories_with_false_positives} of {n.laboratories}")
        for count in (n.below_limit, n.not_detected, n.zero_or_less):
            yield Cell(literal(str(count)), count)

    columns = (
        *map(words, ("Measurand", "Level")),
        *(words(head, "False positives") for head in ("Results", "Laboratories")),
        *(figures(head, "Other results") for head in ("Below a limit", "n.d.", "Zero or less")),
    )
    notes = (_RULE, "Every result is counted, also those of a laboratory rejected at other levels.")
    rows = tuple(tuple(cells(blank)) for blank in blanks)
    caption = literal("False positives on blanks")
    return Table("blank-counts", caption, columns, rows, notes=_notes(*notes), stubs=2)


def blank_results(blanks: Sequence[BlankLevel], numbers: NumberFormatter) -> Table:
    """Return a row for each laboratory on each blank. A blank is named in its first row."""
    rows = []
    for blank in blanks:
        by_lab: dict[str, list[BlankResult]] = {}
        for result in blank.results:
            by_lab.setdefault(result.lab, []).append(result)
        for i, (lab, own) in enumerate(by_lab.items()):
            place = (label(""), label("")) if i else _place(blank)
            code = Cell(literal(lab), lab=lab, level=blank.level)
            rows.append((*place, code, *_result_cells(own, numbers)))
    heads = ("Measurand", "Level", "Laboratory", "Results", "False positives")
    columns = tuple(map(words, heads))
    notes = _notes(censored_note(_shown(r, numbers) for blank in blanks for r in blank.results))
    caption = literal("Results on blanks")
    return Table("blank-results", caption, columns, tuple(rows), notes=notes, stubs=3)


def _notes(*notes: str) -> tuple[Text, ...]:
    return tuple(literal(note) for note in notes if note)


def _place(blank: BlankLevel) -> tuple[Cell, Cell]:
    name = f"{blank.measurand} ({blank.unit})" if blank.unit else blank.measurand
    return label(name), label(blank.level)


def _result_cells(results: Sequence[BlankResult], numbers: NumberFormatter) -> tuple[Cell, Cell]:
    found = sum(result.verdict == BlankVerdict.FALSE_POSITIVE for result in results)
    shown = joined([_shown(result, numbers) for result in results], "; ")
    return label(shown), label(f"{found} of {len(results)}" if found else "None")


def _shown(result: BlankResult, numbers: NumberFormatter) -> str:
    number = "" if result.value is None else numbers.brief(result.value)
    if result.qualifier in CENSORED:
        return censored_text(result.qualifier, number or result.limit_name)
    return number
