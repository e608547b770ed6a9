"""The package as pip installs it, away from the checkout and among a user's own files."""

import shutil
import signal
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
PRIVATE = list(BUILD["targets"]["wheel"]["force-include"])
ANALYSE = ["analyse", ROOT / "tests/data/creosote.csv", "--exclude", "1"]
TABLE_C18 = ("0.171", "0.498", "0.400", "0.579")  # s_R
IMPORTABLE = """
import importlib.util, sys, ringtrial
ringtrial.analyse
print(*(name for name in sys.argv[1:] if importlib.util.find_spec(name)))
"""


def run(*command, cwd, path=""):
    settings = environment(PYTHONPATH=str(path))
    done = subprocess.run(command, cwd=cwd, env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files(folder, names):
    found = (path for name in names for path in (folder / name).rglob("*") if path.is_file())
    return {path.relative_to(folder) for path in found if "__pycache__" not in path.parts}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    for name in ("ringtrial", *PRIVATE):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture
def own(tmp_path):
    """A user's folder, with a module or a package under each of the application's names."""
    folder = tmp_path / "own"
    for number, name in enumerate(sorted(PRIVATE, key="config".__ne__)):
        path = folder / (f"{name}/__init__.py" if number % 2 else f"{name}.py")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"print('The {name} of the user.')")
    return folder


def wheel(source):
    """It is built from the source distribution."""
    run(sys.executable, "-m", "build", "--no-isolation", cwd=source)
    return next(source.glob("dist/*.whl"))


def repository(source):
    who = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=no"]
    for step in (["init"], ["add", "."], [*who, "commit", "--message", "Everything"]):
        run("git", *step, cwd=source)
    return f"git+{source.as_uri()}"


def install(folder, *what):
    """Return the site-packages of a new environment in `folder`, with the package installed."""
    venv.create(folder)
    packages = next(folder.glob("lib/*/site-packages"))
    # The dependencies are borrowed, before any other .pth file is read. A folder named in such a
    # file has its own ignored, so the checkout stays out of reach.
    (packages / "0-dependencies.pth").write_text(sysconfig.get_path("purelib"))
    pip = [sys.executable, "-m", "pip", "--python", folder / "bin/python", "install"]
    flags = ["--no-index", "--no-deps", "--no-build-isolation", "--no-compile", "-I"]
    run(*pip, *flags, *what, cwd=folder)
    return packages


def assert_keeps_to_itself(folder, own):
    python = folder / "bin/python"
    assert run(python, "-c", IMPORTABLE, "ringtrial", *PRIVATE, cwd=folder) == "ringtrial\n"
    theirs = run(python, "-c", "import ringtrial, config, analysis", cwd=own)
    assert theirs == "The config of the user.\nThe analysis of the user.\n"
    for command in [folder / "bin/ringtrial"], [python, "-m", "ringtrial"]:
        table = run(*command, *ANALYSE, cwd=own, path=own)
        assert all(s_R in table for s_R in TABLE_C18) and "of the user" not in table


@pytest.mark.parametrize("origin", [wheel, repository])
@pytest.mark.wide
def test_demo_is_styled_and_only_the_library_can_be_imported(
    origin, source, own, demo_data, visitor, tmp_path
):
    packages = install(tmp_path / "venv", origin(source))
    assert {path.name for path in packages.iterdir() if "." not in path.name} == {"ringtrial"}
    private = {"ringtrial/_application" / path for path in files(source, PRIVATE)}
    assert files(packages, ["ringtrial"]) == files(source, ["ringtrial"]) | private
    assert_keeps_to_itself(tmp_path / "venv", own)

    shutil.copytree(demo_data, own / "data")
    with serving(own, "demo", command=tmp_path / "venv/bin/ringtrial", PYTHONPATH=str(own)) as demo:
        page = visitor(demo, "statistician")
        page.goto("/studies/creosote/analysis/")
        page.locator("#workbench svg.plot").wait_for()
        sheets = page.evaluate("[...document.styleSheets].map(sheet => sheet.cssRules.length)")
        assert len(sheets) == page.locator("link[rel=stylesheet]").count() and all(sheets)
    assert "of the user" not in demo.log.read_text()


@pytest.mark.wide
def test_an_editable_install_offers_only_the_library_too(source, own, tmp_path):
    packages = install(tmp_path / "venv", "--editable", source)
    assert not (packages / "ringtrial").exists()
    assert_keeps_to_itself(tmp_path / "venv", own)


def test_every_package_of_the_checkout_is_installed_or_is_for_development():
    packages = {path.parent.name for path in ROOT.glob("*/__init__.py")}
    assert packages - {"ringtrial", *PRIVATE} <= {"benchmarks", "tests", "tools"}


def test_run_as_a_module_it_takes_nothing_from_the_current_folder(own):
    (own / "argparse.py").write_text("raise SystemExit('The wrong one.')")
    said = run(sys.executable, "-m", "ringtrial", "--help", cwd=own, path=ROOT)
    assert said.startswith("usage: ringtrial")


def test_ctrl_c_while_the_command_is_imported_ends_it_quietly(tmp_path):
    (tmp_path / "argparse.py").write_text("import signal; signal.raise_signal(signal.SIGINT)")
    done = subprocess.run(
        [sys.executable, "-m", "ringtrial", "--help"],
        cwd=ROOT,
        env=environment(PYTHONPATH=str(tmp_path)),
        capture_output=True,
        text=True,
        # A test run in the background would pass on that it ignores the signal.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    assert done.returncode == 130 and "Traceback" not in done.stderr
