"""R's lme4 on a simulated file."""

import csv
import shutil
import statistics
from functools import cache
from pathlib import Path
from typing import NamedTuple

from benchmarks.timing import repeated, run_process

RUNS, PATIENCE = 5, 10  # of a process, ours or the peer's: see `repeated`

Figures = dict[tuple[str, str], tuple[float, float, float]]  # measurand, level → mean, s_r, s_R


class Lme4Timing(NamedTuple):
    figures: Figures
    fitting: float  # seconds for the fits alone
    seconds: float  # for the whole process
    memory: int


def versions() -> str:
    if shutil.which("Rscript") is None:
        raise SystemExit("The peer is missing. On Debian, install r-base-core and r-cran-lme4.")
    ask = 'cat("R ", format(getRversion()), ", lme4 ", format(packageVersion("lme4")), sep = "")'
    return run_process("Rscript", "-e", ask).output


@cache
def lme4(file: Path) -> Lme4Timing:
    """Every fit counts as the median one, which spares R its warm-up and garbage collection."""
    script = Path(__file__).with_name("lme4.R")
    runs = repeated(lambda: run_process("Rscript", script, file), RUNS, PATIENCE)
    fits = [list(csv.DictReader(run.output.splitlines())) for run in runs]
    figures = {
        (fit["measurand"], fit["level"]): (float(fit["mean"]), float(fit["s_r"]), float(fit["s_R"]))
        for fit in fits[0]
    }
    usual = min(statistics.median(float(fit["seconds"]) for fit in each) for each in fits)
    seconds, memory = min(run.seconds for run in runs), min(run.memory for run in runs)
    return Lme4Timing(figures, usual * len(figures), seconds, memory)
