"""Taking an example through planning and collection, by the product's own actions."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from django.utils import timezone

from accounts.models import User
from portal.demo.people import account, supervisor_of
from studies.actions import invitations
from studies.actions.collection import open_collection
from studies.actions.dispatch import record_dispatch
from studies.actions.laboratories import (
    NewLaboratory,
    add_laboratories,
    answer_enlistment,
    confirm_receipt,
)
from studies.actions.plan import create_study
from studies.models import Laboratory, Role, Study
from submissions.actions.submitting import submit_entries
from submissions.models import Submission
from submissions.placement import TypedResult

TREES = (
    *("Larch", "Birch", "Rowan", "Alder", "Maple", "Juniper", "Hazel", "Cedar"),
    *("Willow", "Elm", "Poplar", "Aspen", "Yew", "Linden", "Oak", "Spruce"),
)
KINDS = ("Analytical", "Testing", "Laboratories", "Institute", "Materials")


def begin(*, laboratories: int, days_left: int = 1, **plan: Any) -> Study:
    """Plan a study, gather its people, open collection and send the samples."""
    actor = account(Role.COORDINATOR)
    today = timezone.now().replace(hour=17, minute=0, second=0, microsecond=0)
    study = create_study(
        actor=actor,
        organisation="Example Standards Committee",
        deadline=today + timedelta(days=days_left),
        time_zone="UTC",
        **plan,
    )
    new = [
        NewLaboratory(f"{TREES[i]} {KINDS[i % len(KINDS)]}", str(i + 1))
        for i in range(laboratories)
    ]
    add_laboratories(actor=actor, study=study, laboratories=sorted(new, key=lambda lab: lab.name))
    for role in (Role.STATISTICIAN, Role.PANEL):
        join(study, account(role), role)
    open_collection(actor=actor, study=study)
    everyone = list(study.laboratories.values_list("pk", flat=True))
    record_dispatch(actor=actor, study=study, laboratories=everyone, dispatched_on=today.date())
    study.refresh_from_db()
    return study


def join(study: Study, person: User, role: Role, laboratory: Laboratory | None = None) -> None:
    issued = invitations.invite(
        actor=account(Role.COORDINATOR),
        study=study,
        email=person.email,
        role=role,
        laboratory=laboratory,
    )
    invitations.accept(actor=person, invitation=issued.invitation)


def enlist(study: Study, code: str) -> tuple[User, Laboratory]:
    """The laboratory's supervisor joins, accepts and confirms the samples' arrival."""
    supervisor, laboratory = supervisor_of(code), study.laboratories.get(code=code)
    join(study, supervisor, Role.SUPERVISOR, laboratory)
    answers = dict.fromkeys(study.enlistment_questions, True)
    answer_enlistment(
        actor=supervisor,
        laboratory=laboratory,
        takes_part=True,
        answers=answers,
        may_be_named=int(code) % 4 > 0,
    )
    confirm_receipt(actor=supervisor, laboratory=laboratory, received_on=timezone.now().date())
    return supervisor, laboratory


def report(study: Study, code: str, rows: Sequence[Mapping[str, Any]], **details: str) -> None:
    """The laboratory enlists and submits. A row has a `level`, its place, and a `value` or `readings`."""
    supervisor, laboratory = enlist(study, code)
    codes = {
        (level, place): code
        for level, place, code in laboratory.samples.values_list("level__name", "sample", "code")
    }
    entries = []
    for row in rows:
        level, place = row["level"], row.get("sample", "")
        coded = (level, place) in codes
        entries.append(
            TypedResult(
                code=codes[level, place if coded else ""],
                sample="" if coded else place,
                replicate=row.get("replicate", ""),
                measurand=row.get("measurand", ""),
                text=row.get("value", ""),
                readings=row.get("readings", {}),
            )
        )
    details = {"operators": f"Routine operator of laboratory {code}", **details}
    submit_entries(
        actor=supervisor,
        laboratory=laboratory,
        entries=entries,
        details=details,
        source=Submission.Source.FORM,
    )
