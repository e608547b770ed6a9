import os
import shutil

import pytest
from filelock import FileLock
from playwright.sync_api import expect, sync_playwright

from tests.browser.harness import Visitors, chromium_path, serving

expect.set_options(timeout=30_000)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    """One for each module: Django refuses the database while Playwright's event loop runs."""
    if (path := chromium_path()) is None:
        pytest.skip("Chromium is not installed. Put it on PATH, or name it in CHROMIUM.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visitor(browser):
    visitors = Visitors(browser)
    yield visitors
    for context in visitors.contexts:
        context.close()
    assert visitors.errors == []


@pytest.fixture
def server(browser, tmp_path):
    """`ringtrial serve` on an empty data folder."""
    with serving(tmp_path) as started:
        yield started


@pytest.fixture(scope="session")
def demo_data(tmp_path_factory):
    """Made once for all of pytest's worker processes, whose folders share a parent."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "examples"
    folder.mkdir(exist_ok=True)
    with FileLock(folder / "lock"):
        if not (folder / "made").exists():
            with serving(folder, "demo"):
                (folder / "made").touch()
    return folder / "data"


@pytest.fixture(scope="module")
def demo(browser, demo_data, tmp_path_factory):
    """`ringtrial demo`, fresh for each module."""
    folder = tmp_path_factory.mktemp("demo")
    shutil.copytree(demo_data, folder / "data")
    with serving(folder, "demo") as started:
        yield started
