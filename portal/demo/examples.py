"""The demo's studies, made through the product's own actions."""

import csv
from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal
from importlib.resources import files
from typing import Any

from django.db import transaction
from django.utils import timezone

from portal.demo.people import account
from studies.actions import invitations
from studies.actions.collection import open_collection
from studies.actions.laboratories import NewLaboratory, add_laboratories
from studies.actions.plan import NewLevel, NewMeasurand, create_study
from studies.models import Role, State, Study
from studies.states import lock, move
from submissions.actions.versions import store_version
from submissions.models import Result


@dataclass(frozen=True)
class Example:
    slug: str
    title: str
    method: str
    measurand: NewMeasurand
    state: State
    plan: dict[str, Any] = field(default_factory=dict)


EXAMPLES = [
    Example(
        "pitch",
        "Softening point of pitch",
        "Ring and ball (ISO 5725-2, example 2)",
        NewMeasurand("Softening point", "°C", 1),
        State.COLLECTING,
    ),
    Example(
        "creosote",
        "Thermometric titration of creosote oil",
        "Thermometric titration (ISO 5725-2, example 3)",
        NewMeasurand("Mass fraction", "%", 2),
        State.ANALYSIS,
    ),
    Example(
        "soundness",
        "Soundness of aggregates",
        "Magnesium sulfate test (ISO 5725-5, example 2)",
        NewMeasurand("Loss of mass", "%", 1),
        State.ANALYSIS,
        {"design": "heterogeneous", "samples": 2},
    ),
    Example(
        "protein",
        "Protein in animal feed",
        "Combustion (ISO 5725-5, example 1)",
        NewMeasurand("Protein", "%", 2),
        State.ANALYSIS,
        {"design": "split", "samples": 2, "replicates": 1},
    ),
]


@transaction.atomic
def populate() -> None:
    if not Study.objects.exists():
        for example in EXAMPLES:
            _make(example)


def _make(example: Example) -> None:
    text = (files("portal.demo") / "data" / f"{example.slug}.csv").read_text()
    rows = list(csv.DictReader(text.splitlines()))
    codes, levels = (sorted({row[key] for row in rows}, key=int) for key in ("lab", "level"))
    actor = account(Role.COORDINATOR)
    study = create_study(
        actor=actor,
        slug=example.slug,
        title=example.title,
        method=example.method,
        measurands=[example.measurand],
        levels=[NewLevel(name) for name in levels],
        deadline=timezone.now() + timedelta(days=14),
        time_zone="Europe/Berlin",
        **example.plan,
    )
    new = [NewLaboratory(f"Example Laboratory {chr(64 + int(code))}", code) for code in codes]
    laboratories = {
        lab.code: lab for lab in add_laboratories(actor=actor, study=study, laboratories=new)
    }
    for role in (Role.SUPERVISOR, Role.STATISTICIAN, Role.PANEL):
        laboratory = laboratories["2"] if role == Role.SUPERVISOR else None
        issued = invitations.invite(
            actor=actor, study=study, email=account(role).email, role=role, laboratory=laboratory
        )
        invitations.accept(actor=account(role), invitation=issued.invitation)
    open_collection(actor=actor, study=study)
    study, coordinator = lock(study), study.memberships.get(role=Role.COORDINATOR)
    measurand, by_name = study.measurands.get(), {level.name: level for level in study.levels.all()}
    for code, laboratory in laboratories.items():
        if example.state == State.COLLECTING and code in ("2", "11", "14"):
            continue
        results = [
            Result(
                measurand=measurand,
                level=by_name[row["level"]],
                sample=row.get("sample", ""),
                replicate=row.get("replicate", ""),
                text=row["value"],
                value=Decimal(row["value"]),
                qualifier="measured",
            )
            for row in rows
            if row["lab"] == code
        ]
        store_version(study, coordinator, laboratory, results)
    if example.state != State.COLLECTING:
        move(study, coordinator, State.ANALYSIS)
