"""Runs a second on PostgreSQL and Redis, with one worker and with two."""

import json
import secrets
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psycopg

from benchmarks.installation import StudyDriver, complete, installed
from benchmarks.peer import lme4
from benchmarks.simulation import Size, simulate
from benchmarks.tables import MarkdownTable, duration, figure
from benchmarks.visitor import PATIENCE
from tests.browser.harness import running
from tests.services import free_port, private_postgresql, private_redis

DECISIONS = 4  # each for every measurand, so that it queues a run of each
WARMING = 4  # runs that are not counted, since workers are still starting


def measure(folder: Path, sizes: Sequence[Size]) -> Iterator[MarkdownTable]:
    rows = []
    for size in sizes:
        file = simulate(folder, size)
        rates, peer = throughput(file), lme4(file).seconds
        for workers, rate in rates.items():
            whole = size.measurands / rate
            gain, study = (
                f"{figure(rate / rates[1])}×",
                f"{duration(whole)}, {figure(whole / peer)}×",
            )
            rows.append([size.name, str(workers), figure(rate), gain, study])
    heads = ["Study", "Workers", "Runs a second", "Over one worker", "All its measurands"]
    yield MarkdownTable("workers", heads, rows)


def throughput(file: Path) -> dict[int, float]:
    """Queue runs while no worker is there, then start the workers."""
    port, rates = str(free_port()), {}
    with ExitStack() as stack:
        settings = {
            "DATABASE_URL": stack.enter_context(private_postgresql(durable=True)).url,
            "REDIS_URL": stack.enter_context(private_redis()).url,
            "SITE_URL": f"http://127.0.0.1:{port}",
            "SECRET_KEY": secrets.token_urlsafe(50),
        }
        site = stack.enter_context(installed("serve", "--port", port, **settings))
        database = stack.enter_context(psycopg.connect(settings["DATABASE_URL"], autocommit=True))
        study = StudyDriver(site.visitor, file)
        with _workers(1, site.folder, settings):
            complete(study.imported())
            workbench = study.workbench().url
            _finished_jobs(database, after=0)
        for workers in (1, 2):
            ((latest,),) = database.execute("SELECT max(id) FROM jobs_job")
            for lab in range(1, DECISIONS + 1):
                _exclude_cell(study, workbench, lab=str(lab), level=str(workers))
            with _workers(workers, site.folder, settings):
                times = _finished_jobs(database, after=latest)
            times = times[min(WARMING, len(times) // 2) :]
            rates[workers] = (len(times) - 1) / (times[-1] - times[0])
    return rates


@contextmanager
def _workers(count: int, folder: Path, settings: dict[str, str]) -> Iterator[None]:
    with ExitStack() as stack:
        for _ in range(count):
            stack.enter_context(running(folder, "worker", **settings))
        yield


def _exclude_cell(study: StudyDriver, workbench: str, *, lab: str, level: str) -> None:
    """The cell's own page would wait for the last run, so post without it."""
    session = study.visitor.session
    form = {
        "csrfmiddlewaretoken": session.cookies["csrftoken"],
        "do": "decide",
        "target": json.dumps([lab, level, None, None], separators=(",", ":")),
        "kind": "exclude",
        "ground": "technical",
        "reason": "A benchmark.",
        "every_measurand": "on",
    }
    address = f"{workbench}cell/?lab={lab}&level={level}"
    if session.post(address, form, headers={"HX-Request": "true"}).status_code != 204:
        raise SystemExit(f"The decision at {address} was refused.")


def _finished_jobs(database: psycopg.Connection, *, after: int) -> list[float]:
    """Wait for the later jobs, and return the time at which each was done."""
    ask = "SELECT finished_at FROM jobs_job WHERE id > %s AND state <> 'failed' ORDER BY 1"
    until = time.monotonic() + PATIENCE
    while time.monotonic() < until:
        if all(times := [at for (at,) in database.execute(ask, [after])]):
            return [at.timestamp() for at in times]
        time.sleep(0.25)
    raise SystemExit("The workers did not finish.")
