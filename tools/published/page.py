"""The validation page."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from tools.published.certified import certified_sets
from tools.published.comparison import ComparedFigure, ComparedTable
from tools.published.examples import worked_examples
from tools.published.tables import critical_values, planning, steel

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"
Sections = Mapping[str, list[ComparedTable]]


def run_comparisons() -> Sections:
    return {
        "Worked examples": list(worked_examples()),
        "Critical values and factors": list(critical_values()),
        "Planning": list(planning()),
        "Smoothed precision for steel": list(steel()),
        "Certified data": list(certified_sets()),
    }


def figures(comparisons: list[ComparedTable]) -> list[ComparedFigure]:
    return [figure for comparison in comparisons for figure in comparison.figures()]


def render(sections: Sections) -> str:
    counts = "\n".join(
        f"| {title} | {len(found := figures(comparisons))} | {sum(f.agrees for f in found)} |"
        for title, comparisons in sections.items()
    )
    opening = Path(__file__).with_name("opening.md").read_text(encoding="utf-8")
    parts = [opening.replace("COUNTS", counts).rstrip()]
    for title, comparisons in sections.items():
        parts.append(f"## {title}")
        for comparison in comparisons:
            parts += [f"### {comparison.source}", comparison.how, "\n".join(_table(comparison))]
    return "\n\n".join(parts) + "\n"


def _table(comparison: ComparedTable) -> Iterator[str]:
    yield f"| {' | '.join(comparison.header)} |"
    yield "|---" * len(comparison.header) + "|"
    for row in comparison.rows:
        yield f"| {' | '.join(map(_cell, row))} |"


def _cell(cell: str | ComparedFigure) -> str:
    if isinstance(cell, str):
        return cell
    both = f"{cell.printed} / {cell.ours}".replace("*", r"\*")
    return both if cell.agrees else f"{both} **DIFFERS**"
