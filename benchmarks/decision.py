"""From a decision to the new figures and plot, as Chromium shows them."""

import statistics
from collections.abc import Iterator, Sequence
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

from benchmarks.installation import StudyDriver, complete, installed
from benchmarks.peer import lme4
from benchmarks.simulation import Size, simulate
from benchmarks.tables import MarkdownTable, at_most, duration
from tests.browser.harness import chromium_path

DECISIONS = 5
# Timed in the page itself, up to the frame after the one that holds the new plot.
_CLICK_AND_WAIT = """async (button) => {
  const frame = () => new Promise(requestAnimationFrame);
  document.getElementById("workbench").dataset.old = "";
  const began = performance.now();
  button.click();
  while (!document.querySelector("#workbench:not([data-old]) :is(svg.plot, .canvas img)")) {
    if (performance.now() > began + 120000) throw Error("No new plot came.");
    await frame();
  }
  await document.querySelector("#workbench .canvas img")?.decode();
  await frame();
  return (performance.now() - began) / 1000;
}"""


def measure(folder: Path, sizes: Sequence[Size]) -> Iterator[MarkdownTable]:
    rows = []
    for size in sizes:
        file = simulate(folder, size)
        times, peer = decide(file, min(DECISIONS, size.levels)), lme4(file).seconds
        usual = statistics.median(times)
        shown = map(duration, (usual, max(times), peer))
        rows.append([size.name, *shown, at_most(usual / peer, 1)])
    yield MarkdownTable(
        "decision", ["Study", "Median", "Slowest", "Rscript", "Median over Rscript"], rows
    )


def decide(file: Path, count: int) -> list[float]:
    with installed() as site, sync_playwright() as playwright:
        study = StudyDriver(site.visitor, file)
        complete(study.imported())
        address = study.workbench().url
        page = playwright.chromium.launch(executable_path=chromium_path()).new_page()
        page.context.add_cookies(
            [
                {"name": cookie.name, "value": cookie.value or "", "url": study.address}
                for cookie in site.visitor.session.cookies
            ]
        )
        page.goto(address)
        return [_exclude_cell(page, number) for number in range(1, count + 1)]


def _exclude_cell(page: Page, number: int) -> float:
    """Exclude laboratory `number` at level `number`."""
    cell = f"{page.url.partition('?')[0]}cell/?lab={number}&level={number}"
    page.evaluate("cell => htmx.ajax('GET', cell, '#inspector')", cell)
    page.locator("#decide").get_by_label("Reason").fill("A benchmark.")
    seconds = page.get_by_role("button", name="Record the decision").evaluate(_CLICK_AND_WAIT)
    expect(page.locator("#workbench .run")).to_contain_text(f"{number} exclusion")
    return float(seconds)
