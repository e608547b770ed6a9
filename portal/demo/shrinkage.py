"""The demo's ISO 5077 study. Its readings are simulated, and one has two digits exchanged."""

from dataclasses import replace
from datetime import date, timedelta
from itertools import product
from random import Random

from django.utils import timezone

from portal.demo.people import account
from studies.actions import invitations
from studies.actions.collection import open_collection
from studies.actions.laboratories import NewLaboratory, add_laboratories, confirm_receipt
from studies.actions.lists import NewLevel, NewMeasurand
from studies.actions.plan import create_study
from studies.methods.iso5077 import METHOD
from studies.models import Role, Study
from submissions.actions import queries
from submissions.actions.submitting import submit_entries
from submissions.entries import Entry
from submissions.models import Submission

# Each fabric's true change in length and in width, in per cent.
FABRICS = {"Poplin": (-1.8, -1.2), "Twill": (-3.6, -2.4), "Jersey": (-6.5, -4.4)}
NAMES = ("Alder", "Birch", "Cedar", "Elm", "Fir", "Hazel", "Larch", "Maple", "Oak", "Rowan")


def add_shrinkage() -> Study:
    """Leave it collecting: one laboratory is still due, and the demo's own has a query to answer."""
    coordinator, supervisor = account(Role.COORDINATOR), account(Role.SUPERVISOR)
    study = create_study(
        actor=coordinator,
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
        deadline=timezone.now().replace(hour=16, minute=0, second=0) + timedelta(days=21),
        time_zone="Europe/London",
    )
    new = [NewLaboratory(f"{name} Textile Testing", str(n)) for n, name in enumerate(NAMES, 1)]
    laboratories = add_laboratories(actor=coordinator, study=study, laboratories=new)
    own = laboratories[1]
    for role in (Role.SUPERVISOR, Role.STATISTICIAN, Role.PANEL):
        issued = invitations.invite(
            actor=coordinator,
            study=study,
            email=account(role).email,
            role=role,
            laboratory=own if role == Role.SUPERVISOR else None,
        )
        invitations.accept(actor=account(role), invitation=issued.invitation)
    open_collection(actor=coordinator, study=study)

    random, arrival = Random(5077), timezone.now().date() - timedelta(days=12)
    for laboratory in laboratories[:-1]:
        actor = supervisor if laboratory == own else coordinator
        confirm_receipt(actor=actor, laboratory=laboratory, received_on=arrival)
        entries = _simulate(random, arrival)
        if laboratory == own:
            entries[-1] = replace(entries[-1], readings={"original": "500.0", "treated": "497.0"})
        submit_entries(
            actor=actor,
            laboratory=laboratory,
            entries=entries,
            details={"operators": "Routine operator", "equipment": "Front-loading machine, type A"},
            source=Submission.Source.FORM,
        )
    queries.ask(
        actor=account(Role.STATISTICIAN),
        laboratory=own,
        measurand=study.measurands.get(name="Width"),
        level=study.levels.get(name="Jersey"),
        text="Please check the readings of your second test against the worksheet.",
    )
    return study


def _simulate(random: Random, arrival: date) -> list[Entry]:
    """Return one laboratory's readings, to the nearest 0.5 mm."""
    entries, severity = [], random.gauss(1, 0.07)  # of its washing machine
    for (fabric, changes), test in product(FABRICS.items(), range(1, METHOD.samples + 1)):
        for measurand, change in zip(METHOD.measurands, changes, strict=True):
            in_this_wash = change * severity + random.gauss(0, 0.2)
            for _ in range(METHOD.replicates):
                original = round(random.gauss(1000, 1.2)) / 2
                treated = round(original * (100 + random.gauss(in_this_wash, 0.25)) / 50) / 2
                entry = Entry(
                    level=fabric,
                    measurand=measurand,
                    sample=str(test),
                    readings={"original": f"{original:.1f}", "treated": f"{treated:.1f}"},
                    measured_on=arrival + timedelta(days=2 * test),
                )
                entries.append(entry)
    return entries
