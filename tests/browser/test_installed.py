"""The package as pip installs it, away from the checkout."""

import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest

from tests.browser.harness import environment, serving

ROOT = Path(__file__).parents[2]
BUILD = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
PACKAGES = BUILD["targets"]["wheel"]["only-include"]
ASSETS = ["static", "templates"]


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files(folder, names):
    found = (path for name in names for path in (folder / name).rglob("*") if path.is_file())
    return {path.relative_to(folder) for path in found if "__pycache__" not in path.parts}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    for name in PACKAGES + ASSETS:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def wheel(source):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=source)
    return next(source.glob("dist/*.whl"))


def repository(source):
    who = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=no"]
    for step in (["init"], ["add", "."], [*who, "commit", "--message", "Everything"]):
        run("git", *step, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("origin", [wheel, repository])
@pytest.mark.wide
def test_demo_is_styled_and_analyse_prints_its_table(origin, source, demo_data, visitor, tmp_path):
    # The dependencies are borrowed. A folder named in a .pth file has its own .pth files ignored,
    # so the checkout stays out of reach.
    venv.create(tmp_path / "venv")
    packages = next(tmp_path.glob("venv/lib/*/site-packages"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    pip = [sys.executable, "-m", "pip", "--python", tmp_path / "venv/bin/python", "install"]
    flags = ["--no-index", "--no-deps", "--no-build-isolation", "--no-compile", "-I"]
    run(*pip, *flags, origin(source), cwd=tmp_path)
    assets = {"config" / path for path in files(source, ASSETS)}
    assert files(packages, PACKAGES) == files(source, PACKAGES) | assets

    command = tmp_path / "venv/bin/ringtrial"
    (tmp_path / "analysis").mkdir()  # A user's own folder must not hide our package.
    (tmp_path / "analysis/__init__.py").write_text("raise SystemExit('The wrong one.')")
    table = run(
        command, "analyse", ROOT / "tests/data/creosote.csv", "--exclude", "1", cwd=tmp_path
    )
    assert all(s_R in table for s_R in ("0.171", "0.498", "0.400", "0.579"))  # table C.18

    shutil.copytree(demo_data, tmp_path / "data")
    with serving(tmp_path, "demo", command=command) as demo:
        page = visitor(demo, "statistician")
        page.goto("/studies/creosote/analysis/")
        page.locator("#bench svg.plot").wait_for()
        sheets = page.evaluate("[...document.styleSheets].map(sheet => sheet.cssRules.length)")
        assert len(sheets) == page.locator("link[rel=stylesheet]").count() and all(sheets)
