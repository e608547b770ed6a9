"""What the worker does: compute a run, and draw its plots."""

import json
import platform
from importlib.metadata import version
from typing import Any

from django.utils import timezone

from analysis.findings import storable
from analysis.models import Picture, Run
from jobs.models import Job, Queue
from jobs.registry import job
from ringtrial import engine, plots
from ringtrial.engine.errors import InputError
from ringtrial.engine.outcome import FORMAT_VERSION

EDITIONS = ("ISO 5725-2:2019", "ISO 5725-5:1998", "ISO/TR 21074:2016")
PLOT_WIDTH = 500  # points, which makes the lettering about as large as the page's


@job("analysis.compute", Queue.ANALYSIS, "Analysing a measurand")
def compute(job: Job, run: int) -> None:
    unfinished = Run.objects.filter(pk=run, finished_at=None)
    if (found := unfinished.select_related("dataset").first()) is None:
        return
    outcome: dict[str, Any]
    try:
        job.report(20, "Testing the cells and estimating precision")
        (result,) = engine.analyse(found.table, found.engine_options).measurands
    except InputError as error:
        outcome = {"problem": str(error)}
    else:
        job.report(70, "Looking for patterns and blunders")
        outcome = {
            "output": json.dumps(result.to_dict(), separators=(",", ":"), allow_nan=False),
            "findings": storable(result),
        }
    libraries = {name: version(name) for name in ("ringtrial", "numpy", "scipy")}
    provenance = {
        "format_version": FORMAT_VERSION,
        "standards": EDITIONS,
        "libraries": libraries | {"python": platform.python_version()},
    }
    unfinished.update(**outcome, provenance=provenance, finished_at=timezone.now())


@job("analysis.draw", Queue.ANALYSIS, "Drawing plots")
def draw(job: Job, picture: int) -> None:
    found = Picture.objects.select_related("run").get(pk=picture)
    result, plot = found.run.result, plots.Plot.parse(found.key)
    svg = plots.inline_svg(result, plot, width=PLOT_WIDTH)
    Picture.objects.filter(pk=picture).update(svg=svg)
