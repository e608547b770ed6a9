"""A hundred supervisors save and submit at the same moment, while analyses run."""

import random
import statistics
import time
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Barrier, Event

import pytest

from analysis.models import Run
from analysis.runs import current_run
from tests.faults.visitors import Supervisor, Visitor
from tests.services import private_postgresql
from tests.web.cast import make_study

SUPERVISORS, LEVELS, SAVES = 100, "12345", 3


@pytest.fixture
def migrated_postgresql():
    """Its commits wait for the disk, as SQLite's do. The server migrates it."""
    with private_postgresql(durable=True) as cluster:
        yield cluster.url


def another_study():
    """Forty measurands, all reported: enough to keep the worker busy."""
    codes, measurands = [str(n) for n in range(1, 21)], [f"Element {n}" for n in range(1, 41)]
    cast, noise = make_study("another", codes, LEVELS, measurands), random.Random(5725)
    for code in codes:
        rows = [
            {"measurand": m, "level": level, "replicate": n, "value": f"{noise.gauss(50, 1):.2f}"}
            for m in measurands
            for level in LEVELS
            for n in "12"
        ]
        cast.report(code, rows)
    return cast


@pytest.mark.slow
def test_a_hundred_supervisors_at_once_meet_no_error_and_lose_nothing(site, smtp, figure):
    codes = [str(number) for number in range(1, SUPERVISORS + 1)]
    cast, other = make_study(codes=codes, levels=LEVELS), another_study()
    supervisors = [Supervisor(site, cast, code) for code in codes]
    statistician, together = Visitor(site, cast.statistician), Barrier(SUPERVISORS)
    saved = Event()
    colleague = Visitor(site, other.statistician)

    def visit(supervisor):
        try:
            together.wait()
            supervisor.type(SAVES)
        finally:
            saved.set()
            together.wait()
        supervisor.submit()

    began = time.monotonic()
    with ThreadPoolExecutor(SUPERVISORS + 1) as threads:
        visits = [threads.submit(visit, supervisor) for supervisor in supervisors]

        def watch():
            """Each look at the workbench queues a run of whatever has come in."""
            while wait(visits, timeout=0.5).not_done:
                statistician.get(cast.url("analysis/"))

        watching = threads.submit(watch)
        # The other study's runs are queued as the saving ends, so that they meet the submissions.
        saved.wait()
        colleague.get(other.url("analysis/"))
    took = time.monotonic() - began
    assert [repr(each.exception()) for each in (*visits, watching) if each.exception()] == []

    statistician.get(cast.url("analysis/"))
    assert site.settle() == []
    assert all(supervisor.has_submitted() for supervisor in supervisors)
    assert [len(smtp.to(each.user.email)) for each in supervisors] == [1] * SUPERVISORS
    run = current_run(cast.study.measurands.get())
    assert {(row.lab, row.level, row.replicate): str(row.value) for row in run.table.rows()} == {
        (each.laboratory.code, *place): value
        for each in supervisors
        for place, value in each.results.items()
    }
    assert [level.p for level in run.result.levels] == [SUPERVISORS] * len(LEVELS)
    assert "Traceback" not in site.log() and " ERROR " not in site.log()

    arrivals = cast.study.events.filter(action="results.submitted").values_list("at", flat=True)
    meanwhile = Run.objects.filter(finished_at__range=(min(arrivals), max(arrivals))).count()
    assert meanwhile > 0
    waits = [seconds for supervisor in supervisors for seconds in supervisor.waits]
    figure("requests by supervisors", len(waits))
    figure("results stored", run.dataset.size)
    figure("receipts mailed", len(smtp.messages))
    figure("runs finished between the first submission and the last", meanwhile)
    figure("seconds in all", f"{took:.0f}")
    figure(
        "seconds an answer, median and longest", f"{statistics.median(waits):.1f}, {max(waits):.1f}"
    )
