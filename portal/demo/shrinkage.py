"""The demo's ISO 5077 study. Its readings are simulated, and one has two digits exchanged."""

from itertools import product
from random import Random
from typing import Any

from portal.demo.people import account
from portal.demo.stages import begin, enlist, report
from studies.actions.plan import NewLevel, NewMeasurand
from studies.methods.iso5077 import METHOD
from studies.models import Role
from submissions.actions import queries

# Each fabric's true change in length and in width, in per cent.
FABRICS = {"Poplin": (-1.8, -1.2), "Twill": (-3.6, -2.4), "Jersey": (-6.5, -4.4)}


def add_shrinkage() -> None:
    """Leave it collecting: one laboratory is still due, and the demo's own has a query to answer."""
    study = begin(
        slug="shrinkage",
        title="Shrinkage of cotton fabrics (simulated data)",
        method=METHOD.title,
        measurands=[NewMeasurand(name, METHOD.unit, METHOD.decimals) for name in METHOD.measurands],
        levels=[NewLevel(name) for name in FABRICS],
        design=METHOD.design,
        samples=METHOD.samples,
        replicates=METHOD.replicates,
        built_in=METHOD.name,
        built_in_settings={"procedure": "ISO 6330, 4N at 40 °C, dried flat (C)"},
        laboratories=10,
        days_left=21,
    )
    random = Random(5077)
    for code in "123456789":
        rows = _simulate(random)
        if code == "2":
            rows[-1]["readings"] = {"original": "500.0", "treated": "497.0"}
        report(study, code, rows, equipment="Front-loading machine, type A")
    enlist(study, "10")
    queries.ask(
        actor=account(Role.STATISTICIAN),
        laboratory=study.laboratories.get(code="2"),
        measurand=study.measurands.get(name="Width"),
        level=study.levels.get(name="Jersey"),
        text="Please check the readings of your second test against the worksheet.",
    )


def _simulate(random: Random) -> list[dict[str, Any]]:
    """Return one laboratory's readings, to the nearest 0.5 mm."""
    rows, severity = [], random.gauss(1, 0.07)  # of its washing machine
    for (fabric, changes), test in product(FABRICS.items(), range(1, METHOD.samples + 1)):
        for measurand, change in zip(METHOD.measurands, changes, strict=True):
            in_this_wash = change * severity + random.gauss(0, 0.2)
            for _ in range(METHOD.replicates):
                original = round(random.gauss(1000, 1.2)) / 2
                treated = round(original * (100 + random.gauss(in_this_wash, 0.25)) / 50) / 2
                readings = {"original": f"{original:.1f}", "treated": f"{treated:.1f}"}
                place = {"level": fabric, "measurand": measurand, "sample": str(test)}
                rows.append({**place, "readings": readings})
    return rows
