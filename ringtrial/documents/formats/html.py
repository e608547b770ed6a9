"""Fragments of HTML, with no style attribute and no script.

A table is `div.table-scroll > table.data`, followed by its `p.table-note`s. Cells have the classes
`num`, `straggler`, `outlier`, `excluded` and `censored`. Decimal marks line up when `.num` is
right-aligned in tabular figures and `.sign` is an inline block of no width.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from html import escape

from ringtrial.documents.content import (
    Block,
    Cell,
    Document,
    Figure,
    Items,
    Paragraph,
    Row,
    Section,
    SectionPart,
    Table,
    Text,
    TextStyle,
)
from ringtrial.documents.formats import layout
from ringtrial.documents.inline_text import joined, plain

_TAGS = {
    TextStyle.PLAIN: "{}",
    TextStyle.STRONG: "<strong>{}</strong>",
    TextStyle.SYMBOL: "<var>{}</var>",
    TextStyle.SUB: "<sub>{}</sub>",
    TextStyle.SUB_SYMBOL: "<sub><var>{}</var></sub>",
}
_FIGURE_SPACE, _PUNCTUATION_SPACE = "\u2007", "\u2008"


def inline(text: Text) -> str:
    return "".join(
        f'<a href="#{escape(run.target)}">{escape(run.text)}</a>'
        if run.style == TextStyle.REFERENCE
        else _TAGS[run.style].format(escape(run.text).replace("\n", "<br>"))
        for run in text
    )


def _attributes(values: Mapping[str, str | None]) -> str:
    return "".join(f' {name}="{escape(value)}"' for name, value in values.items() if value)


@dataclass(frozen=True)
class HtmlRenderer:
    """Renders a document, a section or one block. Keys become `id`s."""

    link: Callable[[Table, Cell], str | None] | None = None  # the address that a cell leads to
    figure_address: Callable[[Figure], str] | None = None
    figure_markup: Callable[[Figure], str] | None = None  # trusted, and inserted as it is
    top_heading: int = 2

    def document(self, document: Document) -> str:
        """Render the sections. The page around them shows the title."""
        return "\n".join(map(self.section, document.sections))

    def section(self, section: Section, depth: int = 1) -> str:
        tag = f"h{min(self.top_heading + depth - 1, 6)}"
        label = section.label and f'<span class="section-number">{escape(section.label)}</span> '
        if section.part == SectionPart.ANNEX:
            label += "— "
        return "\n".join(
            [
                f'<section id="{escape(section.key)}">',
                f"<{tag}>{label}{inline(section.title)}</{tag}>",
                *map(self.block, section.blocks),
                *(self.section(child, depth + 1) for child in section.sections),
                "</section>",
            ]
        )

    def block(self, block: Block) -> str:
        match block:
            case Paragraph():
                return f"<p>{inline(block.text)}</p>"
            case Items():
                items = "".join(f"<li>{inline(item)}</li>" for item in block.items)
                return f'<ol type="a">{items}</ol>' if block.lettered else f"<ul>{items}</ul>"
            case Table():
                return self._table(block)
            case Figure():
                return self._figure(block)

    def _figure(self, figure: Figure) -> str:
        if self.figure_markup:
            picture = self.figure_markup(figure)
        elif self.figure_address:
            source = {"src": self.figure_address(figure), "alt": figure.alternative}
            picture = f'<img{_attributes(source)} loading="lazy">'
        else:
            picture = f"<p>{escape(figure.alternative)}</p>"
        caption = f"<figcaption>{inline(layout.title(figure))}</figcaption>"
        return f'<figure id="{escape(figure.key)}">{picture}{caption}</figure>'

    def _table(self, table: Table) -> str:
        title = layout.title(table)
        tails = [
            max((_reach(cell) for cell in cells if cell.value is not None), default=0)
            for cells in zip(*table.rows, *table.foot, strict=True)
        ]
        name = plain(title or joined([column.head for column in table.columns], ", "))
        # It scrolls sideways, so the keyboard must be able to reach it.
        region = {"id": table.key, "role": "group", "aria-label": name, "tabindex": "0"}
        parts = [f'<div class="table-scroll"{_attributes(region)}><table class="data">']
        if title:
            parts.append(f"<caption>{inline(title)}</caption>")
        parts.append(_head(table))
        for tag, rows in (("tbody", table.rows), ("tfoot", table.foot)):
            if rows:
                parts += [f"<{tag}>", *(self._row(table, row, tails) for row in rows), f"</{tag}>"]
        parts.append("</table></div>")
        parts += (f'<p class="table-note">{inline(note)}</p>' for note in table.notes)
        return "\n".join(parts)

    def _row(self, table: Table, row: Row, tails: list[int]) -> str:
        cells = []
        for j, (cell, column) in enumerate(zip(row, table.columns, strict=True)):
            content = inline(cell.text)
            if content and self.link and (address := self.link(table, cell)):
                content = f'<a href="{escape(address)}">{content}</a>'
            if cell.signs:
                content += f'<span class="sign">{cell.signs}</span>'
            if column.numeric and cell.value is not None:
                tail = len(layout.split_number(cell)[1])
                mark = tails[j] > 0 and tail == 0
                content += _PUNCTUATION_SPACE * mark + _FIGURE_SPACE * (tails[j] - tail - mark)
            tag = "th" if j < table.stubs and cell.text else "td"
            attributes = {
                "scope": "row" if tag == "th" else None,
                "class": " ".join(["num", *cell.marks] if column.numeric else cell.marks),
                "data-lab": cell.lab,
                "data-level": cell.level,
            }
            cells.append(f"<{tag}{_attributes(attributes)}>{content}</{tag}>")
        return f"<tr>{''.join(cells)}</tr>"


def _reach(cell: Cell) -> int:
    """Count the characters from the decimal mark on. One sign can hang in the cell's padding."""
    return len(layout.split_number(cell)[1]) + len(cell.signs[1:])


def _head(table: Table) -> str:
    grouped = any(column.group for column in table.columns)
    groups, upper, lower = list[str](), list[str](), list[str]()
    for group, indices in layout.spans(table.columns):
        groups.append(f'<colgroup span="{len(indices)}"></colgroup>')
        if group:
            upper.append(f'<th scope="colgroup" colspan="{len(indices)}">{inline(group)}</th>')
        for column in (table.columns[j] for j in indices):
            attributes = {
                "scope": "col",
                "class": "num" if column.numeric else None,
                "rowspan": "2" if grouped and not group else None,
            }
            head = f"<th{_attributes(attributes)}>{inline(column.head)}</th>"
            (lower if group else upper).append(head)
    rows = "".join(f"<tr>{''.join(row)}</tr>" for row in (upper, lower) if row)
    return f"{''.join(groups) if grouped else ''}<thead>{rows}</thead>"
