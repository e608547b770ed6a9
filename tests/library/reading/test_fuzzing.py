"""Seeded fuzzing of the workbook and number-format parsers, from workbooks that the tests build."""

import random
import re
import struct
import time
from contextlib import contextmanager, suppress
from decimal import Decimal

import pytest

from ringtrial.engine.errors import InputError
from ringtrial.reading import read_results
from ringtrial.reading.formats.cells import Formatted, Number, PerCent, UnknownFormat
from ringtrial.reading.formats.format_codes import excel_format
from ringtrial.reading.values.parsing import parse_value
from tests.library.reading.workbooks import ODS_FORMATS, Cell, Sheet, pack, unpack, xls_with

SECONDS = 20  # for one input, on a busy machine


def rounds(quick, long):
    return pytest.mark.parametrize("count", [quick, pytest.param(long, marks=pytest.mark.slow)])


@contextmanager
def case(seed):
    """Give one input's random numbers, and name its seed if it fails."""
    start = time.monotonic()
    try:
        yield random.Random(seed)
    except Exception as error:
        error.add_note(f"The seed was {seed}.")
        raise
    assert time.monotonic() - start < SECONDS, f"The seed {seed} took too long."


def read_or_refuse(data):
    with suppress(InputError):
        read_results(data)


# Each part of a format code, with what it means.
PREFIXES = {"": "MEASURED", "_(": "MEASURED", "* ": "MEASURED", '"<"': "BELOW", r"\>\ ": "ABOVE"}
PATTERNS = ["0", "0.00", "#,##0.0", "0.0##", "??0.0?", "000"]
SCALES = {"": 0, ",": -3, ",,": -6, "%": 2}
SUFFIXES = {"": "", "_)": "", '" mg/kg"': "mg/kg", r"\ \g": "g", '" %"': "%", r"\ [$µg/l]": "µg/l"}
WORDS = {
    '"n.d."': "UNDETECTED",
    '"<LOQ"': "BELOW",
    '">ULOQ"': "ABOVE",
    '"n/a"': "MISSING",
    '""': "MISSING",
}
TAGS = ["", "", "[Blue]", "[Color 10]", "[$-409]"]


def known_section(rng, sign=""):
    """Return a section's code, and a function from a number's size to what it then means."""
    if rng.random() < 0.2:
        word = rng.choice(list(WORDS))
        return word, lambda size: (None, WORDS[word], "")
    prefix = "" if sign else rng.choice(list(PREFIXES))
    scale = rng.choice(list(SCALES))
    suffix = "%" if scale == "%" else rng.choice(list(SUFFIXES))
    number = rng.choice(PATTERNS) + scale.strip("%") + suffix
    code = rng.choice(TAGS) + prefix + (sign.format(number) if sign else number)

    def meaning(size):
        value = size.scaleb(SCALES[scale])
        return -value if sign else value, PREFIXES[prefix], SUFFIXES.get(suffix, "%")

    return code, meaning


def known_format(rng):
    """Return a format code, a number, and what the specification makes of the two."""
    size = Decimal(rng.randrange(1, 10**9)).scaleb(-rng.randrange(12))
    (first, as_first), (second, as_second) = known_section(rng), known_section(rng)
    negative, as_negative = known_section(rng, rng.choice(["-{}", r"\-{}", "({})", r"\({}\)"]))
    low, high = sorted(Decimal(rng.randrange(1, 10**4)).scaleb(-rng.randrange(5)) for _ in "ab")
    size = rng.choice([size, size, low, high])
    banded = as_first if size < low else as_second if size >= high else None
    return rng.choice(
        [
            (first, size, as_first(size)),
            (f"{first};{negative}", -size, as_negative(size)),
            (f"{first};{negative}", Decimal(0), as_first(Decimal(0))),
            (f"{first};{negative};{second};@", size, as_first(size)),
            (f"{first};{negative};{second}", Decimal(0), as_second(Decimal(0))),
            (f"[<={low}]{first};{second}", size, (as_first if size <= low else as_second)(size)),
            (
                f"[<{low}]{first};[>={high}]{second};General",
                size,
                banded(size) if banded else (size, "MEASURED", ""),
            ),
        ]
    )


@rounds(2_000, 300_000)
def test_a_format_of_known_parts_has_their_meaning(count):
    for seed in range(count):
        with case(seed) as rng:
            code, number, expected = known_format(rng)
            cell = excel_format(164, code).show(float(number))
            value = parse_value(cell, decimal="point")
            assert (value.number, value.qualifier.name, value.unit) == expected, (code, number)
            assert not isinstance(cell, UnknownFormat), code


PIECES = [
    *'0#?.,;%@"\\_*[]()<>=+-/ Eedmhs$€1\0\n٣²',
    *("0.00", "General", "E+00", "?/?", "[Red]", "[<0]", "[>=1e999]", "[$-F800]", "[$x-1]", "[h]"),
    *('"mg"', '"<"', "AM/PM", "," * 200, "0" * 400),
]
NUMBERS = [0.0, -0.0, 4.4, -4.4, 0.05, 1e-300, 5e-324, 1.7e308, -1e25, 46000.5, 123456789012345.0]


@rounds(2_000, 300_000)
def test_any_format_code_keeps_the_number_or_marks_the_cell(count):
    for seed in range(count):
        with case(seed) as rng:
            code = "".join(rng.choices(PIECES, k=rng.randrange(1, 12)))
            number_format, number = excel_format(164, code), rng.choice(NUMBERS)
            cell, text = number_format.show(number), number_format.show_text("x")
            assert text in ("x", "") or isinstance(text, Formatted), code
            if isinstance(cell, Number) and not isinstance(cell, Formatted | PerCent):
                assert Decimal(cell) == Decimal(f"{number:.15g}"), code
            assert number_format.changes_meaning or type(cell) is Number, code


def varied_sheet():
    """Return a table that uses everything that the parsers know of."""
    codes = [code for code in ODS_FORMATS if not re.search('Lab|approx|000"|µg|%', code)]
    rows = [["lab", "Result 1", "Result 2", "level"]]
    for n, code in enumerate(codes):
        rows.append([f"L{n}", Cell(n + 0.5, code), Cell(n, code, struck=n == 3), "A"])
    rows += [["X", Cell([("1.5", True), (" 1.6", False)]), 1.7, "A"], ["X", 1.8, 1.9, "B"]]
    rules = [
        ("B2:C9", {"type": "cell", "criteria": "<", "value": 1}, {"num_format": '"<1"'}),
        ("B2:B9", {"type": "formula", "criteria": "=$E2=1"}, {"font_strikeout": True}),
    ]
    merges = [(len(rows) - 2, 0, len(rows) - 1, 0), (2, 1, 2, 2)]
    return Sheet(rows, hidden=[2], merges=merges, rules=rules)


VALUES = [
    *(
        "",
        " ",
        "0",
        "1",
        "-1",
        "2.5",
        "1e999",
        "nan",
        "true",
        "false",
        "x",
        "²",
        "٣",
        "%",
        "&quot;",
    ),
    *("300", "16385", "2147483648", "9" * 5000, "A0", "XFE1", "A1:XFD1048576", "C:A", "$", "../.."),
]
_ELEMENT = re.compile(r"<([\w:-]+)[^<>]*/>|<([\w:-]+)[^<>]*>(?:(?!<\2[ >]).)*?</\2>")


def mutate_xml(rng, xml):
    """Change an attribute, a text or an element, mostly so that the XML stays well-formed."""
    values = list(re.finditer(r'(?<==")[^"]*(?=")|(?<=>)[^<]+(?=<)', xml))
    attributes = list(re.finditer(r' [\w:-]+="[^"]*"', xml))
    starts = [found.start() for found in re.finditer(r"<\w", xml)]
    elements = [e for at in rng.choices(starts or [0], k=6) if (e := _ELEMENT.match(xml, at))]
    if not (values and attributes and elements):
        return xml
    value, attribute, element = rng.choice(values), rng.choice(attributes), elements[0]
    code = "".join(rng.choices(PIECES, k=4)).translate({34: "&quot;", 60: "&lt;", 0: ""})
    found, replacement = rng.choice(
        [
            *[(value, rng.choice(VALUES))] * 3,
            (value, rng.choice(values)[0]),
            (value, code),
            (attribute, ""),
            (attribute, rng.choice(attributes)[0]),
            (
                attribute,
                f'{attribute[0]} table:number-{rng.choice(REPEATS)}="{rng.choice(VALUES)}"',
            ),
            (element, ""),
            (element, element[0] * 2),
            (element, elements[-1][0] + element[0]),
            (element, element[0].replace(">", f">{elements[-1][0]}", 1)),
            (element, element[0][: rng.randrange(len(element[0]))]),
        ]
    )
    return xml[: found.start()] + replacement + xml[found.end() :]


REPEATS = ["rows-repeated", "columns-repeated", "rows-spanned", "columns-spanned"]


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
@rounds(100, 10_000)
def test_a_mutated_package_is_read_or_refused(kind, count):
    original = unpack(varied_sheet().save(kind))
    assert read_results(pack(original)).warnings
    names = [name for name in original if not re.search("theme|docProps", name)]
    weights = [len(original[name]) for name in names]
    for seed in range(count):
        with case(seed) as rng:
            members = dict(original)
            for name in rng.choices(names, weights, k=rng.randrange(1, 5)):
                members[name] = mutate_xml(rng, members[name])
            data = bytearray(pack(members))
            if rng.random() < 0.1:
                data[-rng.randrange(1, len(data))] = rng.randrange(256)
            read_or_refuse(bytes(data))


def xls_records(data):
    """Return where the body of each record starts in a small file from xlwt, and its length."""
    found, at = [], 512
    while at + 4 <= len(data) and (head := struct.unpack_from("<HH", data, at))[0]:
        found.append((at + 4, head[1]))
        at += 4 + head[1]
    return found


@rounds(8, 1_500)
def test_a_mutated_xls_is_read_or_refused(count):
    area = struct.pack("<4H", 1, 8, 1, 2)
    rule = struct.pack("<BBHHIHHHB3s118x", 1, 6, 3, 0, 3 << 25, 1, 8, 3, 0, b'"-"') + b"\x1e\1\0"
    original = xls_with(
        varied_sheet(), [(0x1B0, b"\1\0\0\0" + area + b"\1\0" + area), (0x1B1, rule)]
    )
    assert read_results(original).warnings
    records = xls_records(original)
    for seed in range(count):
        with case(seed) as rng:
            data = bytearray(original)
            for start, length in rng.choices(records + records[-5:] * 10, k=rng.randrange(1, 6)):
                at = start + rng.randrange(-4 if rng.random() < 0.1 else 0, max(length, 1))
                data[at] = rng.choice([0, 1, 0x7F, 0x80, 0xFF, rng.randrange(256)])
            read_or_refuse(bytes(data))
