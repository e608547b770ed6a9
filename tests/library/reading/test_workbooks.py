"""Workbooks that are written in an unusual way, yet open in a spreadsheet program."""

import io
import re
import struct

import pytest
from xlwt.CompoundDoc import XlsDoc

from tests.library.reading.workbooks import Cell, Sheet, pack, unpack

TABLE = Sheet([["lab", "value"], ["A", Cell(4.4, "0.00")], ["B", 4.5]])
BOOK, RELATIONS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
SHEET, STYLES = "xl/worksheets/sheet1.xml", "xl/styles.xml"
TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def edit(member, pattern, replacement):
    def change(members):
        members[member], count = re.subn(pattern, replacement, members[member], flags=re.DOTALL)
        assert count

    return change


def move(old, new):
    return lambda members: members.update({new: members.pop(old)})


def drop(member):
    return lambda members: members.pop(member)


def other_sheet(kind):
    return [
        edit(BOOK, "<sheets>", '<sheets><sheet name="Other" sheetId="9" r:id="x"/>'),
        edit(
            RELATIONS, "</Rel", f'<Relationship Id="x" Type="{TYPES}/{kind}" Target="x.xml"/></Rel'
        ),
    ]


def prefixed(member):
    return [edit(member, r"<(/?)(\w)", r"<\1x:\2"), edit(member, "xmlns=", "xmlns:x=")]


ELSEWHERE = [
    move(BOOK, "book/main.xml"),
    move(RELATIONS, "book/_rels/main.xml.rels"),
    edit("book/_rels/main.xml.rels", 'Target="', 'Target="../xl/'),
]
ROW = "(<row .*?</row>)"
VARIANTS = {
    "macro module": [
        edit(BOOK, "</sheets>", '<sheet name="M" state="veryHidden" r:id=""/></sheets>')
    ],
    "sheet without an id": [edit(BOOK, "</sheets>", '<sheet name="M"/></sheets>')],
    "chart sheet": other_sheet("chartsheet"),
    "dialogue sheet": other_sheet("dialogsheet"),
    "macro sheet": other_sheet("xlMacrosheet"),
    "macro-enabled": [edit("[Content_Types].xml", r"sheet\.main", "sheet.macroEnabled.main")],
    "template": [edit("[Content_Types].xml", r"sheet\.main", "template.main")],
    "named by relationship": [*ELSEWHERE, edit("_rels/.rels", BOOK, "/book/main.xml")],
    "named by content type": [*ELSEWHERE, edit("[Content_Types].xml", BOOK, "book/main.xml")],
    "no root relationships": [drop("_rels/.rels"), drop("[Content_Types].xml")],
    "absolute targets": [edit(RELATIONS, 'Target="', 'Target="/xl/')],
    "rootless targets": [edit(RELATIONS, 'Target="', 'Target="xl/')],
    "backslashes": [edit(RELATIONS, "worksheets/", r"worksheets\\")],
    "percent-encoded": [
        move(SHEET, "xl/Prüfung 1.xml"),
        edit(RELATIONS, "worksheets/sheet1", "Pr%C3%BCfung%201"),
    ],
    "other case": [move("xl/sharedStrings.xml", "xl/SharedStrings.xml")],
    "strings not listed": [edit(RELATIONS, "<Relationship [^>]*sharedStrings[^>]*>", "")],
    "strict": [
        edit(member, TYPES, "http://purl.oclc.org/ooxml/officeDocument/relationships")
        for member in ("_rels/.rels", RELATIONS, BOOK)
    ],
    "prefixes": [
        *(change for m in (BOOK, SHEET, STYLES, "xl/sharedStrings.xml") for change in prefixed(m)),
        edit(BOOK, r"\br([:=])", r"relationships\1"),
    ],
    "utf-16": [
        edit(SHEET, "UTF-8", "UTF-16"),
        lambda members: members.update({SHEET: members[SHEET].encode("utf-16")}),
    ],
    "no references": [edit(SHEET, r' r="\w+"', "")],
    "lower-case references": [edit(SHEET, r'r="[AB]', lambda found: found[0].lower())],
    "rows out of order": [edit(SHEET, ROW * 3, r"\3\1\2")],
    "a row in two pieces": [edit(SHEET, '<c r="B2"', '</row><row r="2"><c r="B2"')],
    "cells out of order": [edit(SHEET, '(<c r="A2".*?</c>)(.*?</c>)', r"\2\1")],
    "empty attributes": [edit(SHEET, '<c r="B3"[^>]*', '<c r="B3" s="" t=""')],
    "a comment": [edit(SHEET, '<row r="2"', '<!-- </sheetData> --><row r="2"')],
    "an empty style": [edit(STYLES, "</cellXfs>", '<xf/><xf numFmtId="" fontId=""/></cellXfs>')],
    "an empty number format": [edit(STYLES, "<fonts", "<numFmts><numFmt/></numFmts><fonts")],
    "alternative styles": [
        edit(
            STYLES,
            "(<cellXfs[^>]*>)(<xf [^>]*/>)",
            r"\1<mc:AlternateContent><mc:Choice>\2</mc:Choice><mc:Fallback>\2</mc:Fallback>"
            "</mc:AlternateContent>",
        )
    ],
}


def changed(changes):
    members = unpack(TABLE.save("xlsx"))
    for change in changes:
        change(members)
    return pack(members)


@pytest.mark.parametrize("variant", VARIANTS)
def test_an_unusual_xlsx_reads_like_a_usual_one(read, variant):
    reading = read(changed(VARIANTS[variant]))
    assert (reading.table.lab, reading.texts, reading.warnings) == (["A", "B"], ["4.40", "4.5"], ())


@pytest.mark.parametrize(
    "change", [drop(STYLES), edit(STYLES, ".+", ""), edit(STYLES, "<fonts.*</cellXfs>", "")]
)
def test_a_workbook_needs_no_styles(read, change):
    assert read(changed([change])).texts == ["4.4", "4.5"]


def test_cells_give_the_number_of_a_row_that_has_none(read):
    data = changed([edit(SHEET, r'<row r="\d"', "<row"), edit(SHEET, r'r="(.)3"', r'r="\g<1>9"')])
    assert list(read(data).locations) == ["cell B2", "cell B9"]


@pytest.mark.parametrize(
    "change",
    [
        drop(SHEET),
        edit(SHEET, ".+", ""),
        edit(SHEET, "</sheetData>.*", ""),
        edit(SHEET, '<row r="3"', '<row r="2"'),
        edit(SHEET, 't="s"><v>2', 't="s"><v>-1'),
    ],
    ids=["absent", "empty", "cut short", "two values in a cell", "no such string"],
)
def test_a_sheet_that_is_damaged_is_still_called_so(refusal, change):
    assert "damaged" in str(refusal(changed([change])))


def test_an_ods_with_a_password(refusal):
    manifest = (
        '<!DOCTYPE manifest:manifest PUBLIC "-//OpenOffice.org//DTD Manifest 1.0//EN" "Manifest.dtd">'
        "<manifest:manifest><manifest:file-entry><manifest:encryption-data/></manifest:file-entry>"
        "</manifest:manifest>"
    )
    for member in ("content.xml", "encrypted-package"):
        data = pack({"META-INF/manifest.xml": manifest, member: bytes(range(256))})
        assert "password" in str(refusal(data))


def test_an_xls_with_a_password(refusal):
    records = TABLE.xls_book().get_biff_data()
    file_pass = struct.pack("<5H", 0x002F, 6, 0, 0x1234, 0x5678)  # follows the 20 bytes of BOF
    out = io.BytesIO()
    XlsDoc().save(out, records[:20] + file_pass + records[20:])
    assert "password" in str(refusal(out.getvalue()))


def test_an_xls_that_is_only_its_records(read):
    assert read(TABLE.xls_book().get_biff_data()).texts == ["4.40", "4.5"]
