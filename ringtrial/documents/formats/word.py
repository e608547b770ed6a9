"""A Word document with real tables and named styles, so that a committee can edit it."""

import datetime
import io
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor, Twips

from ringtrial.documents.content import (
    Block,
    Document,
    Figure,
    Items,
    Paragraph,
    Section,
    SectionPart,
    Table,
)
from ringtrial.documents.formats import layout
from ringtrial.documents.formats import word_markup as markup
from ringtrial.documents.formats.pictures import Draw, logo_png
from ringtrial.documents.formats.word_markup import TAB, inline, paragraph, run
from ringtrial.documents.inline_text import printable

_ACCENT, _QUIET, _BLACK = layout.ACCENT[1:], "555555", "000000"
# Size, space before, space after, bold, colour.
_STYLES = {
    "Normal": (11, 0, 7, False, _BLACK),
    "Body Text": (11, 0, 7, False, _BLACK),
    "Title": (24, 0, 16, True, _ACCENT),
    "Subtitle": (13, 12, 8, False, _QUIET),
    "Organisation": (13, 0, 6, True, _BLACK),
    "Detail": (11, 0, 3, False, _BLACK),
    "Heading 1": (13, 18, 7, True, _ACCENT),
    "Heading 2": (12, 14, 6, True, _ACCENT),
    "Heading 3": (11, 12, 5, True, _ACCENT),
    "Contents Heading": (13, 0, 7, True, _ACCENT),
    "toc 1": (11, 6, 2, False, _BLACK),
    "toc 2": (11, 0, 2, False, _BLACK),
    "List": (11, 0, 5, False, _BLACK),
    "Caption": (10, 4, 14, True, _BLACK),
    "Figure": (11, 8, 0, False, _BLACK),
    "Table Caption": (10, 8, 5, True, _BLACK),
    "Table Head": (9, 1.5, 1.5, True, _BLACK),
    "Table Text": (9, 1.2, 1.2, False, _BLACK),
    "Table Note": (8.5, 3, 0, False, _BLACK),
    "Table End": (4, 0, 5, False, _BLACK),
    "Header": (9, 0, 0, False, _QUIET),
    "Footer": (9, 0, 0, False, _QUIET),
}
_NEW_PAGE = "<w:pageBreakBefore/>"


def render_docx(document: Document, draw: Draw | None = None, *, draft: bool = False) -> bytes:
    """Return a .docx file. Without `draw`, a figure is replaced by its text alternative."""
    writer = _WordWriter(draw)
    writer.furnish(document, draft)
    writer.open(document)
    after_front = document.cover
    for depth, section in document.walk():
        fresh = (
            document.cover and depth == 1 and (after_front or section.part != SectionPart.CLAUSE)
        )
        if depth == 1:
            after_front = section.part == SectionPart.FRONT
        heading = markup.bookmark(section.key, _heading(section))
        writer.add(paragraph(heading, f"Heading{min(depth, 3)}", _NEW_PAGE * fresh))
        for block, leads in layout.leads(section):
            writer.block(block, leads)
    output = io.BytesIO()
    writer.file.save(output)
    return output.getvalue()


def _heading(section: Section) -> str:
    gap = " — " if section.part == SectionPart.ANNEX else "\u2002"
    return run(section.label and section.label + gap) + inline(section.title)


def _elements(xml: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w')}>{xml}</w:body>"))


class _WordWriter:
    def __init__(self, draw: Draw | None) -> None:
        self.draw = draw
        self.file: Any = docx.Document()
        self.end = self.file.element.body.sectPr
        self._define_styles()

    def _define_styles(self) -> None:
        styles = self.file.styles
        for name, (size, before, after, bold, colour) in _STYLES.items():
            if name not in styles:
                added = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, name.startswith("toc"))
                added.base_style = styles["Normal"]
            style = styles[name]
            for inherited in style.element.xpath("w:pPr | w:rPr"):
                style.element.remove(inherited)
            font, shape = style.font, style.paragraph_format
            font.name, font.size, font.bold = "Times New Roman", Pt(size), bold
            font.color.rgb = RGBColor.from_string(colour)
            shape.space_before, shape.space_after, shape.line_spacing = Pt(before), Pt(after), 1
            shape.widow_control = True
            shape.keep_with_next = "Heading" in name or name in (
                "Table Head",
                "Table Caption",
                "Figure",
            )
            if "Caption" in name or name == "Figure":
                shape.alignment = WD_ALIGN_PARAGRAPH.CENTER
            if name in ("Header", "Footer"):
                shape.tab_stops.add_tab_stop(Twips(markup.TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
            if name.startswith("Heading"):
                style.element.pPr.extend(_elements(f'<w:outlineLvl w:val="{int(name[-1]) - 1}"/>'))
        detail = styles["Detail"].paragraph_format
        detail.left_indent, detail.first_line_indent = Mm(38), Mm(-38)
        styles["toc 2"].paragraph_format.left_indent = Mm(5)
        styles.element.extend(_elements(markup.TABLE_STYLE))
        for language in styles.element.iter(qn("w:lang")):
            language.set(qn("w:val"), "en-GB")
        for setting in self.file.settings.element.iter(qn("w:compatSetting")):
            if setting.get(qn("w:name")) == "compatibilityMode":
                setting.set(qn("w:val"), "15")

    def add(self, xml: str) -> None:
        for element in _elements(xml):
            self.end.addprevious(element)

    def furnish(self, document: Document, draft: bool) -> None:
        """Set the page, its header and footer, and the file's properties."""
        page = self.file.sections[0]
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin = page.right_margin = Mm(22.5)
        page.top_margin, page.bottom_margin = Mm(25), Mm(23)
        page.different_first_page_header_footer = True
        number, count = (run("1").join(markup.field(name)) for name in ("PAGE", "NUMPAGES"))
        place = run("Draft. Page " if draft else "Page ") + number + run(" of ") + count
        footer = paragraph(run(layout.shortened(document.organisation)) + TAB + place, "Footer")
        header = run(layout.shortened(document.title)) + TAB + run(document.edition)
        parts = [(page.header, paragraph(header, "Header")), (page.footer, footer)]
        for part, xml in [*parts, (page.first_page_footer, footer)]:
            old = part.paragraphs[0]._p
            old.getparent().replace(old, _elements(xml)[0])
        properties = self.file.core_properties
        properties.title = printable(document.title)[:255]
        properties.author = printable(document.organisation)[:255]
        properties.comments = properties.last_modified_by = ""
        if document.date:
            midnight = datetime.datetime.combine(document.date, datetime.time(), datetime.UTC)
            properties.created = properties.modified = midnight

    def open(self, document: Document) -> None:
        if document.logo:
            self._picture(logo_png(document.logo), "Logo", "Organisation", Mm(55), Mm(18))
        if document.organisation:
            self.add(paragraph(run(document.organisation), "Organisation"))
        drop = '<w:spacing w:before="2800"/>' if document.cover else ""
        self.add(paragraph(run(document.kind), "Subtitle", drop))
        self.add(paragraph(run(document.title), "Title"))
        for name, value in document.details:
            self.add(paragraph(run(name) + TAB + run(value), "Detail"))
        if not document.cover:
            return
        self.add(paragraph(run("Contents"), "ContentsHeading", _NEW_PAGE))
        # Only Word knows where its pages break, so the entries are links without page numbers.
        begin, end = markup.field(r'TOC \o "1-2" \h \n')
        entries = [(depth, section) for depth, section in document.walk() if depth <= 2]
        for i, (depth, section) in enumerate(entries):
            content = markup.link(section.key, _heading(section))
            content = begin * (i == 0) + content + end * (i == len(entries) - 1)
            self.add(paragraph(content, f"toc{depth}"))

    def block(self, block: Block, leads: bool) -> None:
        match block:
            case Paragraph():
                self.add(paragraph(inline(block.text), "BodyText", markup.KEEP * leads))
            case Items():
                numbering = self._new_list(block.lettered)
                self.add("".join(paragraph(inline(i), "List", numbering) for i in block.items))
            case Table():
                self.add("".join(map(markup.table, layout.split(block))))
            case Figure():
                if self.draw:
                    picture = self.draw(block, "png")
                    self._picture(
                        picture, block.alternative, "Figure", Mm(165), Mm(200), grow=False
                    )
                else:
                    self.add(paragraph(run(block.alternative), "Figure"))
                title = markup.bookmark(block.key, inline(layout.title(block)))
                self.add(paragraph(title, "Caption"))

    def _new_list(self, lettered: bool) -> str:
        numbering = self.file.part.numbering_part.element
        number = 100 + len(numbering)
        form, label = ("lowerLetter", "%1)") if lettered else ("bullet", "—")
        definition = (
            f'<w:abstractNum w:abstractNumId="{number}"><w:lvl w:ilvl="0"><w:start w:val="1"/>'
            f'<w:numFmt w:val="{form}"/><w:lvlText w:val="{label}"/>'
            '<w:pPr><w:ind w:left="400" w:hanging="400"/></w:pPr></w:lvl></w:abstractNum>'
        )
        numbering.find(qn("w:num")).addprevious(_elements(definition)[0])
        instance = numbering.add_num(number).numId
        return f'<w:numPr><w:ilvl w:val="0"/><w:numId w:val="{instance}"/></w:numPr>'

    def _picture(
        self, png: bytes, alternative: str, style: str, width: int, height: int, grow: bool = True
    ) -> None:
        shape = self.file.add_paragraph(style=style).add_run().add_picture(io.BytesIO(png))
        scale = min(width / shape.width, height / shape.height)
        scale = scale if grow else min(scale, 1)
        shape.width, shape.height = round(shape.width * scale), round(shape.height * scale)
        shape._inline.docPr.set("descr", printable(alternative))
