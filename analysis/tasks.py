"""What the worker does: compute a run, and draw its plots."""

import json
import platform
from dataclasses import asdict
from importlib.metadata import version
from typing import Any

from django.utils import timezone

from analysis.models import Picture, Run
from jobs.models import Job, Queue
from jobs.registry import job
from ringtrial import engine, plots
from ringtrial.engine.errors import InputError
from ringtrial.engine.findings import Finding, FindingKind, find
from ringtrial.engine.outcome import FORMAT_VERSION, MeasurandAnalysis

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
            "findings": [_stored(result, finding) for finding in find(result)],
        }
    libraries = {name: version(name) for name in ("ringtrial", "numpy", "scipy")}
    provenance = {
        "format_version": FORMAT_VERSION,
        "standards": EDITIONS,
        "libraries": libraries | {"python": platform.python_version()},
    }
    unfinished.update(**outcome, provenance=provenance, finished_at=timezone.now())


def _stored(result: MeasurandAnalysis, finding: Finding) -> dict[str, Any]:
    """`to_decide` leaves out the lesser places that an outlier's finding mentions as evidence."""
    outliers = {
        (lab, level.level)
        for level in result.levels
        for test in level.tests
        if test.verdict == "outlier"
        for lab in test.labs
    }
    worst = [p for p in finding.places if finding.kind == FindingKind.OUTLIER and p[:2] in outliers]
    return asdict(finding) | {"severity": finding.severity, "to_decide": worst or finding.places}


@job("analysis.draw", Queue.ANALYSIS, "Drawing plots")
def draw(job: Job, picture: int) -> None:
    found = Picture.objects.select_related("run").get(pk=picture)
    result, plot = found.run.result, plots.Plot.parse(found.key)
    svg = plots.inline_svg(result, plot, width=PLOT_WIDTH)
    Picture.objects.filter(pk=picture).update(svg=svg)
