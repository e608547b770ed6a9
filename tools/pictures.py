"""Take the manual's pictures from a fresh demo: `make pictures`. It needs Chromium."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from PIL import Image
from playwright.sync_api import Browser, expect, sync_playwright

from tests.browser.harness import chromium_path

FOLDER = Path(__file__).parents[1] / "docs" / "pictures"
COMMAND = str(Path(sys.executable).with_name("ringtrial"))


class Screenshot(NamedTuple):
    name: str
    role: str
    path: str
    ready: str  # what shows once the page is complete
    size: tuple[int, int] = (1280, 860)


PICTURES = (
    Screenshot("workbench", "statistician", "/studies/creosote/analysis/", "svg.plot", (1360, 900)),
    Screenshot(
        "collection", "coordinator", "/studies/mycotoxins/collection/", ".status-grid", (1280, 1000)
    ),
    Screenshot(
        "results", "supervisor", "/studies/mycotoxins/results/2/enter/", "table.grid", (1280, 860)
    ),
    Screenshot("review", "panel", "/studies/soundness/report/", "#sign"),
    Screenshot(
        "using-values",
        "coordinator",
        "/studies/protein/precision/?ask=means&first=20.1&n1=2&second=22.3&n2=3",
        "#answer",
    ),
)


@contextmanager
def demo() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as data:
        command = [COMMAND, "demo", "--port=0", "--data", data]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            try:
                lines = (re.search(r"http://\S+", line) for line in process.stdout or ())
                yield next(filter(None, lines))[0]
            finally:
                process.terminate()


def take(browser: Browser, site: str, picture: Screenshot) -> None:
    width, height = picture.size
    page = browser.new_page(
        base_url=site, viewport={"width": width, "height": height}, device_scale_factor=1.5
    )
    page.goto("/demo/")
    page.locator(f'form[action="/demo/enter/{picture.role}/"] button').click()
    page.wait_for_url(site)
    page.goto(picture.path)
    expect(page.locator(picture.ready).first).to_be_visible(timeout=120_000)
    page.mouse.move(0, 0)
    # A palette makes the file a third of the size.
    small = Image.open(BytesIO(page.screenshot())).convert("RGB").quantize(dither=Image.Dither.NONE)
    small.save(FOLDER / f"{picture.name}.png", optimize=True)


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with demo() as site, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path())
        for picture in PICTURES:
            take(browser, site, picture)


if __name__ == "__main__":
    main()
