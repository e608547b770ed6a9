"""Warnings of what a sheet hides, covers or strikes out in the table that was read."""

from collections.abc import Collection, Sequence

from ringtrial.engine.messages import Message, MessageTemplate
from ringtrial.reading.formats.cells import Concealed, Concealment, Sheet, column_letter
from ringtrial.reading.typography import listing

_HIDDEN_ROWS = MessageTemplate(
    "reading.hidden_rows", "Hidden rows were read like the others: {rows}."
)
_HIDDEN_COLUMNS = MessageTemplate(
    "reading.hidden_columns",
    "Column {letters} is hidden, and was read like the others. If it is not meant to count, delete it.",
    "Columns {letters} are hidden, and were read like the others. If they are not meant to count, "
    "delete them.",
)
_CONDITIONAL = MessageTemplate(
    "reading.conditional_formats",
    "Conditional formatting may strike out results in {areas}, or show them as something else. "
    "They were read without it. Check them against the sheet.",
)
_WARNINGS = {
    Concealment.STRUCK: MessageTemplate(
        "reading.struck",
        "What is struck through was read like the rest: {cells}. If it is withdrawn, delete it.",
    ),
    Concealment.PARTLY_STRUCK: MessageTemplate(
        "reading.partly_struck",
        "Only the part that is not struck through was read in {cells}. Check that it is the one "
        "that is meant.",
    ),
    Concealment.BLANKED: MessageTemplate(
        "reading.blanked",
        "The number format shows nothing in {cells}, so the value there was not read. If it is "
        "meant to count, choose the format General.",
    ),
    Concealment.COVERED: MessageTemplate(
        "reading.covered",
        "A value that lies under a merged cell was not read in {cells}. If it is meant to count, "
        "unmerge the cells.",
    ),
}


def concealed_warnings(
    sheet: Sheet, *, rows: Sequence[int], results: Collection[int], labels: Collection[int]
) -> list[Message]:
    """Say what was concealed in the `rows` that were read, and the columns of results and labels."""
    concealed = sheet.concealed
    warnings = []
    if concealed.rows and (hidden := sorted(concealed.rows.intersection(rows))):
        warnings.append(_HIDDEN_ROWS(rows=listing(hidden)))
    if hidden := sorted(concealed.columns.intersection([*results, *labels])):
        letters = listing([column_letter(index) for index in hidden])
        warnings.append(_HIDDEN_COLUMNS(letters=letters, count=len(hidden)))
    if rows and concealed.cells:
        warnings += _cell_warnings(concealed, set(rows), set(results), set(labels))
    if rows and concealed.undecided:
        warnings += _condition_warnings(concealed, range(min(rows), max(rows) + 1), results)
    return warnings


def _cell_warnings(
    concealed: Concealed, rows: set[int], results: set[int], labels: set[int]
) -> list[Message]:
    first, columns = min(rows), results | labels
    found: dict[Concealment, list[tuple[int, int]]] = {kind: [] for kind in _WARNINGS}
    for (row, column), concealment in concealed.cells.items():
        # What was not read may have left its row or its column empty, and so out of the table.
        if concealment is Concealment.COVERED or (
            concealment is Concealment.REPEATED and row >= first and column in results
        ):
            found[Concealment.COVERED].append((row, column))
        elif concealment is Concealment.BLANKED:
            if (row >= first and column in results) or (row in rows and column in labels):
                found[concealment].append((row, column))
        elif concealment is not Concealment.REPEATED and row in rows and column in columns:
            found[concealment].append((row, column))
    return [_WARNINGS[kind](cells=_name(cells)) for kind, cells in found.items() if cells]


def _name(cells: list[tuple[int, int]]) -> str:
    names = [f"cell {column_letter(column)}{row}" for row, column in sorted(cells)[:6]]
    return listing(names, len(cells))


def _condition_warnings(
    concealed: Concealed, rows: range, results: Collection[int]
) -> list[Message]:
    areas = [
        area
        for area in sorted(concealed.undecided)
        if area.top < rows.stop
        and area.bottom >= rows.start
        and any(area.left <= column <= area.right for column in results)
    ]
    return [_CONDITIONAL(areas=listing(areas))] if areas else []
