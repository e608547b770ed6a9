import csv
import io
import zipfile
from decimal import Decimal
from itertools import product
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from ringtrial.reading import ReadError, read_results

SAMPLES = {p.name: p.read_bytes() for p in sorted(Path(__file__).with_name("inputs").glob("[!.]*"))}
DESIGNS = ["uniform", "split", "heterogeneous", "determinations", "nested", "staggered"]
LANGUAGES = [
    ("Laboratory", "Level", "Replicate", "Result", "Mean"),
    ("Laboratoire", "Niveau", "Répétition", "Résultat", "Moyenne"),
    ("Labor", "Stufe", "Wiederholung", "Messwert", "Mittelwert"),
    ("Laboratorio", "Nivel", "Réplica", "Resultado", "Promedio"),
]
LABS = ["01", "1", "NA", "A", "a", "Müller & Söhne", "L 7", "x;y", "p, q", 'the "old" site', "1E3"]
LEVELS = ["1", "2", "10", "A", "b", "low", "0.5"]


@st.composite
def studies(draw):
    labs = draw(st.lists(st.sampled_from(LABS), min_size=2, max_size=4, unique=True))
    levels = draw(st.lists(st.sampled_from(LEVELS), min_size=2, max_size=3, unique=True))
    replicates = ["1", "2", "3"][: draw(st.integers(2, 3))]
    numbers = st.decimals(-9999, 9999, places=2)
    return labs, levels, replicates, {k: draw(numbers) for k in product(labs, levels, replicates)}


def lay_out(layout, words, study, cell):
    """Return the header's rows and the body's."""
    (lab, level, replicate, result), (labs, levels, replicates, values) = words, study
    at = {key: cell(value) for key, value in values.items()}
    if layout == "long":
        return [[lab, level, replicate, result]], [[*key, at[key]] for key in at]
    if layout == "unnumbered":
        return [[lab, result, level]], [[i, at[i, j, k], j] for i, j, k in at]
    if layout == "replicates across":
        body = [[i, j, *(at[i, j, k] for k in replicates)] for i, j in product(labs, levels)]
        return [[lab, level, *(f"{result} {k}" for k in replicates)]], body
    if layout == "form A, stacked":
        body = [[i, *(at[i, j, k] for j in levels)] for i, k in product(labs, replicates)]
        return [[lab, level, *[""] * (len(levels) - 1)], ["", *levels]], body
    places = list(product(levels, replicates))
    header = [lab, *(f"{level} {j}" if k == "1" else "" for j, k in places)]
    return [header], [[i, *(at[i, j, k] for j, k in places)] for i in labs]


@st.composite
def tables(draw, study, cell):
    *words, mean = draw(st.sampled_from(LANGUAGES))
    words = list(map(draw(st.sampled_from([str, str.upper, str.lower])), words))
    layouts = ["long", "unnumbered", "replicates across", "form A, stacked", "form A"]
    header, body = lay_out(draw(st.sampled_from(layouts)), words, study, cell)
    if draw(st.booleans()):  # merged laboratory cells
        body = [
            ["" if row[0] == above[0] else row[0], *row[1:]]
            for above, row in zip([[""], *body], body, strict=False)
        ]
    if draw(st.booleans()):
        header = [[*header[0], "Comment"], *header[1:]]
        body = [[*row, draw(st.sampled_from(["", "late; redone, twice"]))] for row in body]
    for extra in draw(st.lists(st.sampled_from([[[]], header]), max_size=2)):
        at = draw(st.integers(1, len(body)))
        body = [*body[:at], tuple(extra), *body[at:]]
    body = [row for item in body for row in (item if isinstance(item, tuple) else [item])]
    above = draw(st.sampled_from([[], [["Round 3, all laboratories; results"], []]]))
    below = draw(st.sampled_from([[], [[mean, cell(Decimal("1.50"))]], [[], ["Lab 1 was late."]]]))
    margin = [""] * draw(st.integers(0, 1))
    return [margin + row for row in above + header + body + below]


def found(data):
    table = read_results(data).table
    keys = zip(table.lab, table.level, table.replicate, strict=True)
    return sorted(zip(keys, table.value, strict=True))


@settings(max_examples=150)
@given(studies(), st.data())
def test_one_table_in_any_dialect_and_layout(write, study, data):
    mark = data.draw(st.sampled_from(".,"))
    rows = data.draw(tables(study, lambda value: str(value).replace(".", mark)))
    saved = write.text(
        rows,
        separator=data.draw(st.sampled_from(",;\t|")),
        encoding=data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])),
        line_end=data.draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=data.draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    )
    assert found(saved) == sorted(study[3].items())


@settings(max_examples=40)
@given(studies(), st.sampled_from(["xlsx", "ods", "xls"]), st.data())
def test_one_table_in_any_workbook_and_layout(write, study, kind, data):
    rows = data.draw(tables(study, data.draw(st.sampled_from([float, str]))))
    assert found(getattr(write, kind)(rows)) == sorted(study[3].items())


def answers_or_refuses(data, **options):
    try:
        reading = read_results(data, **options)
    except ReadError as error:
        assert error.problems
        assert all(problem.encode() and problem.endswith((".", "…")) for problem in error.problems)
    else:
        rows = list(reading.table.rows())
        assert 0 < len(rows) == len(reading.texts) == len(reading.locations) == len(reading.codes)
        assert len({(row[:5], code) for row, code in zip(rows, reading.codes, strict=True)}) == len(
            rows
        )
        assert all(row.value.is_finite() for row in rows if row.qualifier == "measured")


@given(st.sampled_from([b"", b"lab,value\n", b"PK\3\4", b"\xff\xfe", b"sep="]), st.binary())
def test_arbitrary_bytes(start, rest):
    answers_or_refuses(start + rest)


@st.composite
def damaged(draw, original):
    data = bytearray(original)
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        patch = draw(
            st.binary(max_size=2) | st.sampled_from([b"9", b"-", b'"', b"e999", b",", b"\n"])
        )
        data[at : at + draw(st.integers(0, 2))] = patch
    return bytes(data)


@settings(max_examples=100)
@given(st.sampled_from(sorted(SAMPLES)), st.data())
def test_damaged_files(write, name, data):
    if not SAMPLES[name].startswith(b"PK") or data.draw(st.booleans()):
        return answers_or_refuses(data.draw(damaged(SAMPLES[name])))
    with zipfile.ZipFile(io.BytesIO(SAMPLES[name])) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    member = data.draw(st.sampled_from(sorted(members)))
    return answers_or_refuses(write.zip(members | {member: data.draw(damaged(members[member]))}))


CELLS = st.sampled_from(
    [
        *("", "", "", "lab", "level", "value", "rep", "sample", "code", "unit", "day", "analyte"),
        *("Level 1", "Result 2", "Lab 1", "Mean", "a", "b", "1", "2", "4.4", "1,234", "<1", "%"),
        *("Note: x", "Results", "comment", "#N/A", "n"),
    ]
)
ROLES = st.sampled_from(
    ["lab", "level", "value", "replicate", "sample", "unit", "code", "ignored", "value:x"]
)


@settings(max_examples=300)
@given(
    st.lists(st.lists(CELLS, max_size=5), max_size=6),
    st.sampled_from([[], [["lab", "value"]], [["lab", "level", "a", "b"]]]),
    st.fixed_dictionaries(
        {"design": st.sampled_from(DESIGNS), "require_lab": st.booleans()},
        optional={
            "header_row": st.integers(-1, 3),
            "columns": st.dictionaries(st.integers(0, 3), ROLES),
            "columns_are": st.sampled_from(["lab", "level", "measurand", "sample", "replicate"]),
            "decimal": st.sampled_from(["point", "comma"]),
        },
    ),
)
def test_arbitrary_grids_and_choices(write, rows, header, options):
    answers_or_refuses(write.text(header + rows), **options)
