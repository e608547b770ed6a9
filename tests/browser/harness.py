"""A real `ringtrial` process, and people who visit it in Chromium."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe

COMMAND = Path(sys.executable).with_name("ringtrial")
PASSWORD = "four unrelated plain words"
SETTINGS = (
    "DJANGO_SETTINGS_MODULE",
    "DATABASE_URL",
    "REDIS_URL",
    "EMAIL_URL",
    "SITE_URL",
    "SECRET_KEY",
)


def chromium_path():
    """The headless shell comes first, as it needs a third less processor time."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def environment(**settings):
    return {name: value for name, value in os.environ.items() if name not in SETTINGS} | settings


@dataclass
class Server:
    process: subprocess.Popen
    log: Path
    url: str = ""

    def printed(self, pattern, patience=300):
        """Wait for the process to print this, and return the match."""
        until = time.monotonic() + patience
        while not (found := re.search(pattern, self.log.read_text())):
            assert self.process.poll() is None and time.monotonic() < until, self.log.read_text()
            time.sleep(0.05)
        return found[0]


@contextmanager
def running(folder, *arguments, command=COMMAND, **settings):
    """Run the command in `folder`, and stop it afterwards."""
    log = folder / f"{arguments[0]}-{time.monotonic_ns()}.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [command, *arguments],
            cwd=folder,
            env=environment(**settings),
            stdout=output,
            stderr=output,
        )
    try:
        yield Server(process, log)
    finally:
        process.kill()
        process.wait()


@contextmanager
def serving(folder, subcommand="serve", port=0, **options):
    """Serve from `folder`/data on a free port. A traceback in the log fails the test."""
    with running(folder, subcommand, "--port", str(port), "--data", "data", **options) as server:
        server.url = server.printed(r"http://127\.0\.0\.1:\d+(?=/)")
        yield server
    assert "Traceback" not in server.log.read_text(), server.log.read_text()


@dataclass
class Visitors:
    """Opens a browser of their own for each person, and notes every script or policy error."""

    browser: object
    contexts: list = field(default_factory=list)
    errors: list = field(default_factory=list)

    def __call__(self, server, role=None, *, phone=False, **options):
        """Return a new page. On the demo, `role` signs in as that role."""
        size = {"width": 390, "height": 844} if phone else {"width": 1280, "height": 900}
        context = self.browser.new_context(base_url=server.url, viewport=size, **options)
        context.set_default_timeout(30_000)
        context.on("weberror", lambda error: self.errors.append(str(error.error)))
        context.on("console", self._note)
        self.contexts.append(context)
        page = context.new_page()
        if role:
            page.goto("/demo/")
            page.locator(f'form[action="/demo/enter/{role}/"] button').click()
            page.wait_for_url(lambda url: "/demo/" not in url)
        return page

    def _note(self, message):
        # Tests ask for refused pages, and cut the connection, on purpose.
        expected = ("Failed to load resource", "htmx:sendError", "htmx:afterRequest")
        if message.type == "error" and not message.text.startswith(expected):
            self.errors.append(message.text)


def assert_accessible(page):
    """axe-core finds nothing serious, and the page does not scroll sideways."""
    violations = Axe().run(page).response["violations"]
    serious = [
        (violation["id"], [node["html"] for node in violation["nodes"][:3]])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
    ]
    assert serious == [], page.url
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
