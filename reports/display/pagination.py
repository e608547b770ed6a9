"""A document cut into pages of a size that a browser can show."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from html import escape
from urllib.parse import urlencode

from ringtrial.documents.content import Block, Document, Figure, Items, Section, SectionPart, Table
from ringtrial.documents.formats.html import HtmlRenderer
from ringtrial.documents.inline_text import literal, plain
from ringtrial.documents.numbering import annex_letters, numbered

MOST_CELLS = 4000  # in a table, and roughly on a page
MOST_ITEMS = 300  # in a list
_FIGURE_WEIGHT = 100


@dataclass(frozen=True)
class SectionBody:
    """A section without its subsections."""

    depth: int
    section: Section
    page: int


@dataclass(frozen=True)
class RenderedSection:
    key: str
    heading: str
    html: str
    has_text: bool  # and not only subsections


def heading(section: Section) -> str:
    return f"{section.label} {plain(section.title)}".strip()


def headings(document: Document) -> dict[str, str]:
    return {section.key: heading(section) for _, section in document.walk()}


def statement(report: Document) -> Document:
    """Return a report's precision statement, word for word, as a document of its own."""
    section = next(section for section in report.sections if section.key == "statement")
    kind = "From the report of an interlaboratory study"
    alone = replace(section, part=SectionPart.FRONT)
    return numbered(replace(report, kind=kind, sections=(alone,), cover=False))


def figure_addresses(base: str, **query: str) -> Callable[[Figure], str]:
    return lambda figure: f"{base}?{urlencode({'key': figure.key, **query})}"


class PaginatedDocument:
    """The clauses share a page while they fit, and each annex begins a new one."""

    def __init__(self, document: Document, address: str) -> None:
        self.address, self.letters = address, annex_letters(document)
        self.bodies = list(_section_bodies(document))
        self.pages = self.bodies[-1].page
        self.page_of = {
            getattr(item, "key", ""): body.page
            for body in self.bodies
            for item in (body.section, *body.section.blocks)
        }

    def bodies_on(self, page: int) -> list[SectionBody]:
        return [body for body in self.bodies if body.page == page]

    def page_address(self, page: int) -> str:
        return self.address if page == 1 else f"{self.address}?page={page}"

    def address_of(self, key: str) -> str:
        return f"{self.page_address(self.page_of.get(key, 1))}#{key}"

    def contents(self, page: int) -> list[dict[str, object]]:
        """Return the clauses and annexes, with the subsections of those on this page."""
        return [
            {
                "label": self.letters.get(body.section.key, body.section.label),
                "title": plain(body.section.title),
                "depth": body.depth,
                "address": f"#{body.section.key}"
                if body.page == page
                else self.address_of(body.section.key),
            }
            for body in self.bodies
            if body.depth == 1 or body.page == page
        ]

    def render(
        self,
        bodies: Sequence[SectionBody],
        html: HtmlRenderer,
        source: Callable[[Table | Figure], str | None],
    ) -> list[RenderedSection]:
        """Render sections. `source` gives the address of the data behind a table or figure."""
        here = {getattr(i, "key", "") for p in bodies for i in (p.section, *p.section.blocks)}

        def lead(match: re.Match[str]) -> str:
            return match[0] if match[1] in here else f'<a href="{self.address_of(match[1])}"'

        rendered = []
        for body in bodies:
            parts = [html.section(replace(body.section, blocks=()), body.depth)]
            room = _cells_per_table(body.section)
            for block in body.section.blocks:
                parts.append(html.block(_shortened(block, room)))
                if isinstance(block, Table | Figure) and (address := source(block)):
                    label = escape(block.label or "this table")
                    parts.append(
                        f'<p class="source"><a href="{escape(address)}">Data behind {label}</a></p>'
                    )
            markup = re.sub(r'<a href="#([^"]+)"', lead, "\n".join(parts))
            section = body.section
            rendered.append(
                RenderedSection(section.key, heading(section), markup, bool(section.blocks))
            )
        return rendered


def _section_bodies(document: Document) -> Iterator[SectionBody]:
    page, load = 1, 0
    for depth, section in document.walk():
        weight = sum(map(_weight, section.blocks))
        if load and (
            (depth == 1 and section.part == SectionPart.ANNEX) or load + weight > MOST_CELLS
        ):
            page, load = page + 1, 0
        load += weight
        yield SectionBody(depth, replace(section, sections=()), page)


def _weight(block: Block) -> int:
    if isinstance(block, Table):
        return min(len(block.rows) * len(block.columns), MOST_CELLS)
    if isinstance(block, Items):
        return min(len(block.items), MOST_ITEMS)
    return _FIGURE_WEIGHT if isinstance(block, Figure) else 1


def _cells_per_table(section: Section) -> int:
    """Return the cells that each table may show, so that several long ones share a page."""
    if sum(map(_weight, section.blocks)) <= 2 * MOST_CELLS:
        return MOST_CELLS
    tables = sum(isinstance(block, Table) for block in section.blocks)
    return 2 * MOST_CELLS // max(tables, 2)


def _shortened(block: Block, room: int) -> Block:
    if isinstance(block, Items) and (more := len(block.items[MOST_ITEMS:])):
        rest = literal(f"The PDF has {more} more.")
        return replace(block, items=(*block.items[:MOST_ITEMS], rest))
    if not isinstance(block, Table) or len(block.rows) * len(block.columns) <= room:
        return block
    most = max(room // len(block.columns), 1)
    note = f"These are the first {most} of {len(block.rows)} rows. The PDF has them all."
    return replace(block, rows=block.rows[:most], notes=(literal(note), *block.notes))
