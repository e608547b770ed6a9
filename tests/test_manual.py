"""The manual's links lead somewhere, and its commands work.

The Python examples are run in `library/test_python_interface.py`, and the API's in `web/api/`.
"""

import argparse
import re
import shlex
from pathlib import Path

import pytest

from ringtrial.commands import IN_THE_LIBRARY, main

ROOT = Path(__file__).parents[1]
PAGES = {
    page: page.read_text(encoding="utf-8") for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def links(page):
    return re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", FENCED.sub("", PAGES[page]))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", PAGES[page]), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def commands(program):
    """The arguments of each line in a shell block that starts this program."""
    blocks = (found for text in PAGES.values() for found in FENCED.findall(text))
    lines = (line for language, block in blocks if language == "sh" for line in block.splitlines())
    started = (line for line in lines if line.startswith(f"{program} "))
    return sorted({tuple(shlex.split(line, comments=True)[1:]) for line in started})


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_links_lead_to_a_file_and_its_heading(page):
    for path, anchor in links(page):
        target = (page.parent / path).resolve() if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    listed = {ROOT / path for path, _ in links(ROOT / "README.md")}
    assert set(ROOT.glob("docs/*.md")) <= listed
    shown = {page.parent / path for page in PAGES for path, _ in links(page)}
    assert set(ROOT.glob("docs/pictures/*")) <= shown


def test_make_has_every_target_that_is_named():
    named = {target for text in PAGES.values() for target in re.findall(r"`make ([a-z-]+)", text)}
    named |= {arguments[0] for arguments in commands("make")}
    assert named == set(re.findall(r"^([a-z-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE))


def test_the_files_that_are_named_exist():
    folders = "|".join(path.name for path in ROOT.glob("[a-z]*") if path.is_dir())
    pattern = rf"[` ]((?:{folders})/[\w./-]*(?:\.\w+|/))[`: ]"
    named = {path for text in PAGES.values() for path in re.findall(pattern, text)}
    assert len(named) > 10
    assert {path for path in named if not (ROOT / path).exists()} <= {"reports/N/"}  # in a bundle


@pytest.mark.parametrize(
    "arguments", [each for each in commands("ringtrial") if each[0] == "analyse"], ids=" ".join
)
def test_an_analysis_runs_as_printed(arguments, tmp_path, monkeypatch, capsys):
    (tmp_path / "tests").symlink_to(ROOT / "tests")
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == 0
    assert "s_R" in capsys.readouterr().out
    if "--report" in arguments:
        assert Path(arguments[arguments.index("--report") + 1]).stat().st_size > 10_000


@pytest.mark.parametrize(
    "arguments", [each for each in commands("ringtrial") if each[0] != "analyse"], ids=" ".join
)
def test_a_command_that_needs_an_installation_takes_its_arguments(arguments, monkeypatch):
    """`operations/` and `releases/` run these commands on installations."""
    package = "ringtrial" if arguments[0] in IN_THE_LIBRARY else "config"
    monkeypatch.setattr(
        f"{package}.commands.{arguments[0]}.run",
        lambda parsed: isinstance(parsed, argparse.Namespace),
    )
    assert main(arguments) == 1
