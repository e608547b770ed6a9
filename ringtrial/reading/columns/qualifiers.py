"""A column that says which results are only limits, as in an evidence bundle or a LIMS export."""

from collections.abc import Sequence

from ringtrial.engine.data.table import NOT_DETECTED
from ringtrial.reading.formats.cells import NumberedRow
from ringtrial.reading.headings.header import Header
from ringtrial.reading.headings.vocabulary import fold
from ringtrial.reading.typography import clean

_SIGNS = {
    **dict.fromkeys(("<", "<=", "≤", "below"), "<"),
    **dict.fromkeys((">", ">=", "≥", "above"), ">"),
    **dict.fromkeys(("undetected", "not detected", "nd", "n.d."), NOT_DETECTED),
    **dict.fromkeys(("", "=", "measured", "missing"), ""),
}
_LONE = {cell for cell, sign in _SIGNS.items() if sign in ("<", ">") and not cell.isalpha()}


def sign_of(cell: str) -> str | None:
    """Return "<", ">", "n.d." or nothing; None if the cell says something else."""
    return _SIGNS.get(clean(cell[:100]).casefold())


def holds_qualifiers(header: Header, index: int) -> bool:
    """Recognise such a column by its heading, or by holding nothing but signs."""
    if fold(header.heading(index)) in ("qualifier", "result qualifier"):
        return True
    cells = {clean(row[index]) for row in header.body} - {"", "="}
    return bool(cells) and cells <= _LONE


def unread_sign(rows: Sequence[NumberedRow], index: int) -> tuple[int, str] | None:
    """Return the first row with a lone sign in a column that is passed over, and the sign."""
    found = ((number, row[index]) for number, row in rows if index < len(row))
    return next(((number, cell) for number, cell in found if cell.strip() in _LONE), None)


def qualified(cell: str, sign: str) -> str:
    """Return a result as it would be written without the column.

    >>> qualified("0.010", "<"), qualified("", "<"), qualified("<0.010", "<"), qualified("2", "")
    ('<0.010', '<LOQ', '<0.010', '2')
    """
    if not sign or sign_of(clean(cell)[:1]):
        return cell
    return sign if sign == NOT_DETECTED else sign + (clean(cell) or "LOQ")
