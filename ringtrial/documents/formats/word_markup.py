"""Runs, paragraphs and tables as WordprocessingML.

python-docx takes quadratic time over a long table and has no fields or bookmarks, so these are
written as markup. All text passes through `run`, which escapes it.
"""

import hashlib
from xml.sax.saxutils import escape

from ringtrial.documents.content import Cell, Table, Text, TextStyle
from ringtrial.documents.formats import layout
from ringtrial.documents.inline_text import printable

TEXT_WIDTH = 9354  # twentieths of a point: 165 mm

_DIGIT = 90  # of the table's text
_LOWERED = '<w:vertAlign w:val="subscript"/>'
_PROPERTIES = {
    TextStyle.STRONG: "<w:b/>",
    TextStyle.SYMBOL: "<w:i/>",
    TextStyle.SUB: _LOWERED,
    TextStyle.SUB_SYMBOL: f"<w:i/>{_LOWERED}",
}
KEEP = "<w:keepNext/>"
TAB = "<w:r><w:tab/></w:r>"


def _border(side: str, size: int, colour: str) -> str:
    return f'<w:{side} w:val="single" w:sz="{size}" w:space="0" w:color="{colour}"/>'


_MARGINS = '<w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/>'
TABLE_STYLE = (
    '<w:style w:type="table" w:customStyle="1" w:styleId="DataTable"><w:name w:val="Data Table"/>'
    f"<w:tblPr><w:tblBorders>{_border('top', 6, '000000')}{_border('bottom', 6, '000000')}"
    f"{_border('insideH', 2, 'B9B9B9')}</w:tblBorders>{_MARGINS}</w:tblCellMar></w:tblPr></w:style>"
)


def run(text: str, style: TextStyle = TextStyle.PLAIN) -> str:
    lines = (f'<w:t xml:space="preserve">{escape(s)}</w:t>' for s in printable(text).split("\n"))
    return f"<w:r><w:rPr>{_PROPERTIES.get(style, '')}</w:rPr>{'<w:br/>'.join(lines)}</w:r>"


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()[:30]  # Word allows a name 40 plain characters


def link(key: str, content: str) -> str:
    return f'<w:hyperlink w:anchor="_{_digest(key)}">{content}</w:hyperlink>'


def bookmark(key: str, content: str) -> str:
    number = int(_digest(key), 16) % 2**31
    start = f'<w:bookmarkStart w:id="{number}" w:name="_{_digest(key)}"/>'
    return f'{start}{content}<w:bookmarkEnd w:id="{number}"/>'


def inline(text: Text) -> str:
    return "".join(link(r.target, run(r.text)) if r.target else run(r.text, r.style) for r in text)


def field(instruction: str) -> tuple[str, str]:
    """Return what opens and what closes a field, around its present value."""
    begin, separate, end = (
        f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end")
    )
    code = f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'
    return begin + code + separate, end


def paragraph(content: str, style: str, properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{content}</w:p>'


def _cell(content: str, width: int, properties: str = "", fill: str = "") -> str:
    shade = fill and f'<w:shd w:val="clear" w:color="auto" w:fill="{fill[1:]}"/>'
    place = '<w:vAlign w:val="bottom"/>' if fill == layout.HEAD_FILL else ""
    size = f'<w:tcW w:w="{width}" w:type="dxa"/>'
    return f"<w:tc><w:tcPr>{size}{properties}{shade}{place}</w:tcPr>{content}</w:tc>"


def _row(cells: list[str], *, head: bool = False, whole: bool = True) -> str:
    properties = ("<w:cantSplit/>" if whole else "") + ("<w:tblHeader/>" if head else "")
    return f"<w:tr><w:trPr>{properties}</w:trPr>{''.join(cells)}</w:tr>"


def table(item: Table) -> str:
    """Return a table that fits the page, with its caption and notes."""
    widths = [round(share * TEXT_WIDTH / layout.PAGE) for share in layout.widths(item)]
    spans = list(layout.spans(item.columns))
    grouped = any(group for group, _ in spans)
    starts = {indices[0] for _, indices in spans[1:]} if grouped else set()
    sides = ['<w:jc w:val="center"/>' if column.numeric else "" for column in item.columns]

    def borders(j: int, rule: str = "") -> str:
        left = _border("left", 2, "B9B9B9") if j in starts else ""
        line = rule and _border(rule, 6, "000000")
        ordered = line + left if rule == "top" else left + line
        return ordered and f"<w:tcBorders>{ordered}</w:tcBorders>"

    def head(j: int, text: Text, merge: str = "") -> str:
        content = paragraph(inline(text), "TableHead", sides[j])
        return _cell(content, widths[j], merge + borders(j, "bottom"), layout.HEAD_FILL)

    upper, lower = [], []
    for group, indices in spans:
        first = indices[0]
        if group:
            content = paragraph(inline(group), "TableHead", '<w:jc w:val="center"/>')
            span = f'<w:gridSpan w:val="{len(indices)}"/>{borders(first)}'
            upper.append(_cell(content, sum(widths[j] for j in indices), span, layout.HEAD_FILL))
            lower += [head(j, item.columns[j].head) for j in indices]
        else:
            upper.append(
                head(
                    first,
                    item.columns[first].head,
                    '<w:vMerge w:val="restart"/>' if grouped else "",
                )
            )
            lower.append(head(first, (), "<w:vMerge/>"))
    rows = [_row(cells, head=True) for cells in ([upper, lower] if grouped else [upper])]

    body, short = (*item.rows, *item.foot), layout.is_short(item)

    def entry(i: int, j: int, cell: Cell, before: float, after: float) -> str:
        last = i == len(body) - 1
        keep = KEEP if (bool(item.notes) if last else short) else ""
        indent = f'<w:ind w:left="{before * _DIGIT:.0f}" w:right="{after * _DIGIT:.0f}"/>'
        content = inline(cell.text) + (cell.signs and run(cell.signs))
        text = paragraph(content, "TableText", keep + indent * bool(before + after) + sides[j])
        return _cell(
            text, widths[j], borders(j, "top" if i == len(item.rows) else ""), layout.fill(cell)
        )

    for i, (row, pads) in enumerate(zip(body, layout.padding(item), strict=True)):
        brief = all(len(piece.text) < 400 for cell in row for piece in cell.text)
        rows.append(_row([entry(i, j, c, *pads[j]) for j, c in enumerate(row)], whole=brief))

    title = layout.title(item)
    caption = paragraph(bookmark(item.key, inline(title)), "TableCaption") if title else ""
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    notes = "".join(paragraph(inline(note), "TableNote") for note in item.notes)
    return (
        f'{caption}<w:tbl><w:tblPr><w:tblStyle w:val="DataTable"/>'
        f'<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:jc w:val="center"/>'
        f'<w:tblLayout w:type="fixed"/></w:tblPr><w:tblGrid>{grid}</w:tblGrid>'
        f"{''.join(rows)}</w:tbl>{notes}{paragraph('', 'TableEnd')}"
    )
