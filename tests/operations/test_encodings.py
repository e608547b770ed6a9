"""No output encoding changes a number, merges two labels or stops a command."""

import ast
import io
import json
import os
import re
import subprocess
import sys
import tomllib

import pytest

from ringtrial.commands import COMMANDS, main
from ringtrial.commands.transliteration import Transliteration
from tests.browser.harness import COMMAND, environment
from tests.operations.commands import ROOT
from tests.operations.stored import FIRST_RELEASE, ask

NARROW = ("cp1252", "cp437", "cp932", "ascii")
LEVELS = ("北", "南", "Łódź", "Lódz", "A–1", "A-1")
C_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def printed(encoding, *arguments, status=0, **settings):
    """Return the output and the errors."""
    done = subprocess.run(
        [COMMAND, *arguments],
        env=environment(**(settings or {"PYTHONIOENCODING": encoding})),
        capture_output=True,
    )
    assert done.returncode == status and b"Traceback" not in done.stderr, done.stderr
    return done.stdout.decode(encoding), done.stderr.decode(encoding)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Each level's mean is −2.27, and the last is 10¹² times smaller."""
    cells = {"1": (-2.21, -2.23), "2": (-2.26, -2.28), "3": (-2.31, -2.33)}
    lines = [
        f"{lab},{level},{value}{'e-12' if level == LEVELS[-1] else ''}"
        for level in LEVELS
        for lab, values in cells.items()
        for value in values
    ]
    path = tmp_path_factory.mktemp("results") / "Łódź.csv"
    path.write_text("\n".join(["lab,level,value", *lines]), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("encoding", "settings"), [*((each, {}) for each in NARROW), ("ascii", C_LOCALE)]
)
def test_a_table_keeps_its_numbers_its_labels_and_its_columns(encoding, settings, results):
    out, _ = printed(encoding, "analyse", results, **settings)
    rows = [line for line in out.splitlines() if re.match(r"\S+ +3 .* -2\.270", line)][:6]
    assert len({row.split()[0] for row in rows}) == 6 and "?" not in out
    assert sum("-2.270 x 10^-12" in row for row in rows) == 1
    assert len({len(row[: row.index("-2.270")].encode(encoding)) for row in rows}) == 1


def test_unicode_output_keeps_its_typography(results):
    out, _ = printed("utf-8", "analyse", results)
    assert "−2.270 × 10⁻¹²" in out and all(level in out for level in LEVELS)


@pytest.mark.parametrize("encoding", NARROW)
@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        ("−2.270", "-2.270"),
        ("1.5 × 10⁻³", "1.5 x 10^-3"),
        ("2 × 10¹⁵", "2 x 10^15"),
        ("<0.5, ≤ 2, ≥ 3", "<0.5, <= 2, >= 3"),
        ("4.0 ± 0.5 µg/m³", "4.0 +/- 0.5 ug/m^3"),
        ("1.898102…", "1.898102..."),
        ("5\u00a0%", "5 %"),
        ("1⅕", "1\\u2155"),
        ("\U00020000", "\\U00020000"),
        ("caf\udce9", "caf\\xe9"),
    ],
)
def test_the_signs_of_a_number_are_spelled_alike_in_every_code_page(text, spelled, encoding):
    assert Transliteration(encoding)(text) == spelled


def test_letters_stay_where_the_code_page_has_them_and_gives_them_back():
    assert Transliteration("cp1252")("Łódź") == "\\u0141ód\\u017a"
    assert Transliteration("cp932")("北 ‖") == "北 \\u2016"  # It would come back as ∥.


def test_labels_that_would_look_alike_are_told_apart_and_no_number_is_touched():
    spell = Transliteration("ascii", ["m²", "m^2", "−1", "-1", "B–2"])
    assert spell("m², m^2, B–2, −1.5") == "m\\u00b2, m^2, B-2, -1.5"


def test_errors_and_verdicts_are_whole(results):
    _, said = printed("ascii", "analyse", results, "--reference", "南=−1±x", status=2)
    assert "--reference \\u5357=-1+/-x" in said
    out, _ = printed("cp437", "verify", FIRST_RELEASE / "evidence.zip")
    assert "The bundle is intact" in out and "?" not in out


def test_every_help_is_printed_in_ascii(monkeypatch):
    for command in COMMANDS:
        output = io.TextIOWrapper(io.BytesIO(), "ascii")
        monkeypatch.setattr(sys, "stdout", output)
        with pytest.raises(SystemExit, match="0"):
            main([command, "--help"])
        assert output.buffer.getvalue().startswith(f"usage: ringtrial {command}".encode())
    assert (
        "unrecognized arguments: \\u5317 -1"
        in printed("ascii", "verify", "a", "北", "−1", status=2)[1]
    )


@pytest.mark.parametrize(
    ("encoding", "name", "shown"),
    [("cp1252", "Łódź", "\\u0141ód\\u017a"), ("utf-8", os.fsdecode(b"caf\xe9"), "caf\\xe9")],
    ids=["code page", "undecodable"],
)
def test_any_file_name_is_written_and_then_named(encoding, name, shown, data, tmp_path):
    [(slug,)] = ask(data / "ringtrial.sqlite3", "SELECT slug FROM studies_study")
    there, file = ("--data", data.rename(tmp_path / name)), tmp_path / f"{name}.zip"
    assert f"{shown}.zip" in printed(encoding, "backup", file, *there)[0]
    assert f"{shown}.zip" in printed(encoding, "export", slug, file, *there)[0]
    assert shown in printed(encoding, "export", name, file, *there, status=1)[1]
    assert shown in printed(encoding, "password", name, *there, status=1)[1]


def test_laboratories_named_by_undecodable_files_stay_apart(tmp_path):
    files = [tmp_path / os.fsdecode(name) for name in (b"M\xfcller.csv", b"M\xf6ller.csv")]
    for number, file in enumerate(files):
        file.write_text(f"level,value\nA,{number}.1\nA,{number}.3\n")
    out, _ = printed(
        "utf-8", "analyse", *files, "--format", "json", "--report", tmp_path / "r.xlsx"
    )
    assert set(json.loads(out)["measurands"][0]["labs"]) == {"M\\xfcller", "M\\xf6ller"}


def test_every_text_file_is_opened_with_an_encoding():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    packages = project["tool"]["importlinter"]["root_packages"]
    unnamed = [
        f"{path.relative_to(ROOT)}:{call.lineno}"
        for package in packages
        for path in (ROOT / package).rglob("*.py")
        for call in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(call, ast.Call)
        and re.search(
            r"(^open|\.read_text|\.write_text|path\.open|TextIOWrapper)$", ast.unparse(call.func)
        )
        and not re.search(r"encoding=|'[rwax]b\+?'", ast.unparse(call))
    ]
    assert unnamed == []
