"""A study from import to evidence bundle on an embedded installation, and how that scales."""

import sqlite3
import statistics
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from benchmarks.installation import StudyDriver, installed
from benchmarks.peer import lme4
from benchmarks.simulation import Size, simulate
from benchmarks.tables import MarkdownTable, amount, at_most, duration, figure
from benchmarks.timing import seconds_for

MOST_GROWTH = 1.2  # in cost, over the growth in results
STEPS = {
    "Import": StudyDriver.imported,
    "Analysis": StudyDriver.analysed,
    "Preview of the report": StudyDriver.previewed,
    "Sending it to the panel": StudyDriver.sent,
    "The report's PDF": StudyDriver.printed,
    "Signature and certificate": StudyDriver.signed,
    "Evidence bundle": StudyDriver.bundled,
}
ORDINARY_PAGES = ("/", "{study}", "{study}plan/", "{study}participants/")


@dataclass
class Lifetime:
    seconds: dict[str, float] = field(default_factory=dict)  # by step
    messages: dict[str, set[str]] = field(default_factory=dict)  # of progress
    busy: list[float] = field(default_factory=list)  # seconds for ordinary pages during the PDF
    idle: list[float] = field(default_factory=list)
    memory: int = 0  # bytes, at the most while a worker is busy
    kept: int = 0  # bytes of memory afterwards
    stored: int = 0  # bytes that the study adds to the database


def measure(folder: Path, sizes: Sequence[Size]) -> Iterator[MarkdownTable]:
    lives = [live(simulate(folder, size)) for size in sizes]
    peers = [lme4(simulate(folder, size)).seconds for size in sizes]
    before, last = lives[-2:][0], lives[-1]
    growth = sizes[-1].results / sizes[-2:][0].results

    rows = []
    for step in last.seconds:
        times = zip((life.seconds[step] for life in lives), peers, strict=True)
        grown = at_most(last.seconds[step] / before.seconds[step], MOST_GROWTH * growth)
        shown = (f"{duration(ours)}, {figure(ours / peer)}×" for ours, peer in times)
        rows.append([step, *shown, grown, str(len(last.messages[step]))])
    for name, sizes_in_bytes in (
        ("Memory at its peak", [life.memory for life in lives]),
        ("Memory afterwards", [life.kept for life in lives]),
        ("Added to the database", [life.stored for life in lives]),
    ):
        grown = at_most(sizes_in_bytes[-1] / sizes_in_bytes[-2:][0], MOST_GROWTH * growth)
        rows.append([name, *map(amount, sizes_in_bytes), grown, ""])
    names = (size.name.capitalize() for size in sizes)
    heads = ["Step", *names, f"For {growth:g}× the results", "Messages of progress"]
    yield MarkdownTable("lifetime", heads, rows)

    yield _thousand(sizes, lives)

    yield MarkdownTable(
        "responsiveness",
        [f"Ordinary pages, {sizes[-1].name} study", "Requests", "Median", "Slowest"],
        [
            [when, str(len(times))]
            + [f"{duration(x)}, {figure(x / peers[-1])}×" for x in _median_and_most(times)]
            for when, times in (("At rest", last.idle), ("While the PDF is made", last.busy))
            if times
        ],
    )


def _thousand(sizes: Sequence[Size], lives: Sequence[Lifetime]) -> MarkdownTable:
    rows = [
        [
            size.name,
            amount(1000 * life.stored),
            f"{figure(1000 * sum(life.seconds.values()) / 3600)} h",
        ]
        for size, life in zip(sizes, lives, strict=True)
    ]
    return MarkdownTable(
        "thousand", ["1,000 studies of this size", "Database", "All their steps"], rows
    )


def live(file: Path) -> Lifetime:
    life = Lifetime()
    with installed() as site:
        study, empty = StudyDriver(site.visitor, file), _database_size(site.folder)

        def visit(times: list[float]) -> None:
            page = ORDINARY_PAGES[len(times) % len(ORDINARY_PAGES)].format(study=study.address)
            times.append(seconds_for(partial(site.visitor.get, page)))

        for name, step in STEPS.items():
            began, life.messages[name] = time.perf_counter(), set()
            for message in step(study):
                life.messages[name].add(message)
                life.memory = max(life.memory, site.memory())
                if step is StudyDriver.printed:
                    visit(life.busy)
            life.seconds[name] = time.perf_counter() - began
        for _ in range(3 * len(ORDINARY_PAGES)):
            visit(life.idle)
        life.kept, life.stored = site.memory(), _database_size(site.folder) - empty
    return life


def _median_and_most(times: list[float]) -> tuple[float, float]:
    return statistics.median(times), max(times)


def _database_size(folder: Path) -> int:
    with closing(sqlite3.connect(folder / "data" / "ringtrial.sqlite3")) as database:
        ask = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        return int(database.execute(ask).fetchone()[0])
