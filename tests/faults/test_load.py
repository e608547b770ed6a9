"""A hundred supervisors save and submit at the same moment, while analyses run."""

import random
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Barrier

import pytest

from analysis.runs import current_run
from jobs.models import Job
from tests.faults.tripwire import STORING_A_RUN
from tests.faults.visitors import Supervisor, Visitor
from tests.services import PATIENCE, eventually, private_postgresql
from tests.web.factories import make_study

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
    # The other study's runs are held back until submissions arrive, so that the two meet.
    site.stop_at(STORING_A_RUN)
    Visitor(site, other.statistician).get(other.url("analysis/"))
    site.wait_until_stopped()

    def visit(supervisor):
        try:
            together.wait()
            supervisor.type(SAVES)
        finally:
            together.wait()
        supervisor.submit()

    arrivals = cast.study.events.filter(action="results.submitted").values_list("at", flat=True)
    with ThreadPoolExecutor(SUPERVISORS + 1) as threads:
        visits = [threads.submit(visit, supervisor) for supervisor in supervisors]

        def watch():
            """Each look at the workbench queues a run of whatever has come in."""
            while wait(visits, timeout=0.5).not_done:
                statistician.get(cast.url("analysis/"))

        watching = threads.submit(watch)
        eventually(lambda: arrivals.exists() or watching.done(), 3 * PATIENCE)
        site.let_go()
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

    runs = Job.objects.filter(kind="analysis.compute")
    meanwhile = runs.filter(finished_at__range=(min(arrivals), max(arrivals))).count()
    assert meanwhile > 0
    figure("requests by supervisors", sum(each.requests for each in supervisors))
    figure("results stored", run.dataset.size)
    figure("receipts mailed", len(smtp.messages))
    figure("runs finished between the first submission and the last", meanwhile)
