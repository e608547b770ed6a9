"""REML estimates, in memory and by `ringtrial analyse`, beside lme4's."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.peer import PATIENCE, RUNS, Figures, lme4
from benchmarks.simulation import DAYS, Size, simulate
from benchmarks.tables import MarkdownTable, amount, at_least, at_most, duration
from benchmarks.timing import repeated, run_process, seconds_for
from ringtrial.engine import Options, estimate
from ringtrial.reading import limits, read_results

COMMAND = Path(sys.executable).with_name("ringtrial")
TOLERANCE = 1e-3  # of s_R. lme4's optimiser stops at about a tenth of this.
# Speed in memory, speed as a process, and memory, each over the peer's.
TARGETS = {"usual": (15, 3, 1), "large": (30, 3, 1), "huge": (20, 3, 1.5)}


class EngineTiming(NamedTuple):
    difference: float  # the largest from the peer's figures, as a share of s_R
    fitting: float
    seconds: float
    memory: int


def measure(folder: Path, sizes: Sequence[Size]) -> Iterator[MarkdownTable]:
    in_memory, as_process = [], []
    for design in ("uniform", "nested"):
        for size in sizes:
            if design == "nested" and size.results * DAYS > limits.RESULTS:
                continue
            file = simulate(folder, size, design)
            peer = lme4(file)
            ours = agree_then_time(file, design, peer.figures)
            fitting, speed, memory = TARGETS.get(
                size.name if design == "uniform" else "", (None,) * 3
            )
            name = f"{size.name}, {design}"
            in_memory.append(
                [
                    name,
                    duration(ours.fitting),
                    duration(peer.fitting),
                    at_least(peer.fitting / ours.fitting, fitting),
                    f"{ours.difference:.0e}",
                ]
            )
            as_process.append(
                [
                    name,
                    duration(ours.seconds),
                    duration(peer.seconds),
                    at_least(peer.seconds / ours.seconds, speed),
                    amount(ours.memory),
                    amount(peer.memory),
                    at_most(ours.memory / peer.memory, memory),
                ]
            )
    heads = ["Study", "Ringtrial", "lme4", "Speed", "Largest difference"]
    yield MarkdownTable("estimates", heads, in_memory)
    heads = ["Study", "Ringtrial", "Rscript", "Speed", "Ringtrial's peak", "Rscript's", "Memory"]
    yield MarkdownTable("command", heads, as_process)


def agree_then_time(file: Path, design: str, expected: Figures) -> EngineTiming:
    table = read_results(file.read_bytes(), design=design).table
    options = Options(design=design, estimator="reml")
    found = {
        (measurand, level.level): (level.mean or 0, level.s_r or 0, level.s_R or 0)
        for measurand, levels in estimate(table, options).items()
        for level in levels
    }
    difference = _largest_difference(found, expected)
    fitting = min(repeated(lambda: seconds_for(lambda: estimate(table, options)), 20, 2))
    command = (COMMAND, "analyse", file, "--design", design, "--estimator", "reml")
    runs = repeated(lambda: run_process(*command), RUNS, PATIENCE)
    return EngineTiming(
        difference, fitting, min(r.seconds for r in runs), min(r.memory for r in runs)
    )


def _largest_difference(found: Figures, expected: Figures) -> float:
    if found.keys() != expected.keys():
        raise SystemExit("Ringtrial and its peer did not estimate the same levels.")
    difference, where = max(
        (abs(ours - theirs) / figures[-1], key)
        for key, figures in expected.items()
        for ours, theirs in zip(found[key], figures, strict=True)
    )
    if difference > TOLERANCE:
        raise SystemExit(f"The figures disagree at {where}: {found[where]}, {expected[where]}.")
    return difference
