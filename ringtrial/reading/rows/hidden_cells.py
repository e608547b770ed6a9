"""Warnings of what a sheet hides, covers or strikes out in the table that was read."""

from collections.abc import Collection, Sequence

from ringtrial.reading.formats.cells import Concealed, Concealment, Sheet, column_letter
from ringtrial.reading.typography import listing

_SENTENCES = {
    Concealment.STRUCK: (
        "What is struck through was read like the rest: {cells}. If it is withdrawn, delete it."
    ),
    Concealment.PARTLY_STRUCK: (
        "Only the part that is not struck through was read in {cells}. Check that it is the one "
        "that is meant."
    ),
    Concealment.BLANKED: (
        "The number format shows nothing in {cells}, so the value there was not read. If it is "
        "meant to count, choose the format General."
    ),
    Concealment.COVERED: (
        "A value that lies under a merged cell was not read in {cells}. If it is meant to count, "
        "unmerge the cells."
    ),
}


def concealed_warnings(
    sheet: Sheet, *, rows: Sequence[int], results: Collection[int], labels: Collection[int]
) -> list[str]:
    """Say what was concealed in the `rows` that were read, and the columns of results and labels."""
    concealed = sheet.concealed
    warnings = []
    if concealed.rows and (hidden := sorted(concealed.rows.intersection(rows))):
        warnings.append(f"Hidden rows were read like the others: {listing(hidden)}.")
    if hidden := sorted(concealed.columns.intersection([*results, *labels])):
        letters = listing([column_letter(index) for index in hidden])
        warnings.append(
            f"Column {letters} is hidden, and was read like the others. If it is not meant to "
            "count, delete it."
            if len(hidden) == 1
            else f"Columns {letters} are hidden, and were read like the others. If they are not "
            "meant to count, delete them."
        )
    if rows and concealed.cells:
        warnings += _cell_warnings(concealed, set(rows), set(results), set(labels))
    if rows and concealed.undecided:
        warnings += _condition_warnings(concealed, range(min(rows), max(rows) + 1), results)
    return warnings


def _cell_warnings(
    concealed: Concealed, rows: set[int], results: set[int], labels: set[int]
) -> list[str]:
    first, columns = min(rows), results | labels
    found: dict[Concealment, list[tuple[int, int]]] = {
        concealment: [] for concealment in _SENTENCES
    }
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
    return [
        _SENTENCES[concealment].format(cells=_name(cells))
        for concealment, cells in found.items()
        if cells
    ]


def _name(cells: list[tuple[int, int]]) -> str:
    names = [f"cell {column_letter(column)}{row}" for row, column in sorted(cells)[:6]]
    return listing(names, len(cells))


def _condition_warnings(concealed: Concealed, rows: range, results: Collection[int]) -> list[str]:
    areas = [
        area
        for area in sorted(concealed.undecided)
        if area.top < rows.stop
        and area.bottom >= rows.start
        and any(area.left <= column <= area.right for column in results)
    ]
    if not areas:
        return []
    return [
        f"Conditional formatting may strike out results in {listing(areas)}, or show them as "
        "something else. They were read without it. Check them against the sheet."
    ]
