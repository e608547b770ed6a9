"""Figures as Markdown tables, and their places in the manual."""

import math
from collections.abc import Sequence
from typing import NamedTuple


class MarkdownTable(NamedTuple):
    key: str  # its place is between <!-- key --> and <!-- /key -->
    heads: Sequence[str]
    rows: Sequence[Sequence[str]]

    def __str__(self) -> str:
        lines = (self.heads, ["---"] * len(self.heads), *self.rows)
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def rewritten(page: str, table: MarkdownTable) -> str:
    before, start, rest = page.partition(f"<!-- {table.key} -->")
    _, end, after = rest.partition(f"<!-- /{table.key} -->")
    if not end:
        raise SystemExit(f"The page has no place for the table “{table.key}”.")
    return f"{before}{start}\n\n{table}\n\n{end}{after}"


def figure(x: float) -> str:
    """Show two significant digits, or all the whole ones."""
    return f"{x:,.{max(1 - math.floor(math.log10(x)), 0) if x else 0}f}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(1000 * seconds)} ms"


def amount(octets: float) -> str:
    size, unit = (1e9, "GB") if octets >= 1e9 else (1e6, "MB") if octets >= 1e6 else (1e3, "kB")
    return f"{figure(octets / size)} {unit}"


def at_least(ratio: float, target: float | None) -> str:
    return _judged(ratio, target, "≥", met=target is None or ratio >= target)


def at_most(ratio: float, target: float | None) -> str:
    return _judged(ratio, target, "≤", met=target is None or ratio <= target)


def _judged(ratio: float, target: float | None, sign: str, *, met: bool) -> str:
    if target is None:
        return f"{figure(ratio)}×"
    return f"{figure(ratio)}× ({'' if met else '**missed**: '}target {sign} {target:g})"
