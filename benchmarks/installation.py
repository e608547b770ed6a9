"""A new installation, and taking a simulated study through it as one person in every role."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from requests import Response

from benchmarks.visitor import Visitor
from jobs.worker.child import resident_bytes
from tests.browser.harness import PASSWORD, running


@dataclass
class Installation:
    folder: Path
    pid: int
    visitor: Visitor

    def memory(self) -> int:
        """Return the bytes that the server and all its descendants have resident now."""
        return resident_bytes(psutil.Process(self.pid))


@contextmanager
def installed(*arguments: str, **options: Any) -> Iterator[Installation]:
    """Run `ringtrial serve`, or another `command`, and sign in as the first administrator."""
    arguments = arguments or ("serve", "--port", "0", "--data", "data")
    with (
        tempfile.TemporaryDirectory(prefix="ringtrial-bench-") as folder,
        running(Path(folder), *arguments, **options) as server,
    ):
        link = server.printed(r"http://\S+/setup/\S+/(?=\s)")
        visitor = Visitor(link)
        account = {"name": "Administrator", "email": "bench@example.org", "password": PASSWORD}
        visitor.submit(visitor.get(link), "email", **account)
        yield Installation(Path(folder), server.process.pid, visitor)
        if "Traceback" in (log := server.log.read_text()):
            raise SystemExit(log)


class StudyDriver:
    """Its steps, in order. Each yields the progress that its page shows while a worker is busy."""

    def __init__(self, visitor: Visitor, file: Path) -> None:
        self.visitor, self.file = visitor, file
        self.address = ""

    def imported(self) -> Iterator[str]:
        visitor, files = self.visitor, {"file": (self.file.name, self.file.read_bytes())}
        page = visitor.submit(visitor.get("/studies/import/"), "file", files)
        yield from visitor.watch(page.url, htmx=True)
        page = visitor.get(page.url)
        about = {"title": self.file.stem, "method": "Simulation", "coded": "codes"}
        visitor.submit(page, "title", **about)
        yield from visitor.watch(page.url, htmx=True)
        self.address = visitor.get(page.url).url.partition("analysis/")[0]

    def closed(self) -> Iterator[str]:
        page = self.visitor.get(f"{self.address}collection/close/")
        self.visitor.submit(page, "csrfmiddlewaretoken")
        yield from ()

    def analysed(self) -> Iterator[str]:
        yield from self.visitor.watch(f"{self.address}analysis/")

    def previewed(self) -> Iterator[str]:
        yield from self.visitor.watch(f"{self.address}report/preview/", htmx=True)

    def sent(self) -> Iterator[str]:
        self.visitor.submit(self.visitor.get(f"{self.address}report/preview/"), "previewed")
        yield from self.visitor.watch(f"{self.address}report/send/", htmx=True)

    def printed(self) -> Iterator[str]:
        yield from self.visitor.watch(f"{self.address}report/1/progress/", htmx=True)

    def signed(self) -> Iterator[str]:
        page = self.visitor.get(f"{self.address}report/1/")
        self.visitor.submit(page, "meaning", meaning="approve", password=PASSWORD)
        yield from self.visitor.watch(f"{self.address}report/1/progress/", htmx=True)

    def bundled(self) -> Iterator[str]:
        yield from self.visitor.watch(f"{self.address}report/1/evidence/")

    def workbench(self) -> Response:
        """Return the findings and plot of the measurand that is listed first."""
        page = self.visitor.finished(f"{self.address}analysis/")
        return self.visitor.finished(re.findall(r'href="([^"]*/analysis/\d+/)"', page.text)[0])


def complete(*steps: Iterator[str]) -> None:
    for step in steps:
        for _ in step:
            pass
