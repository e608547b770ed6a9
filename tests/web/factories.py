"""People and studies for tests, made through the product's own actions."""

import csv
from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path

from django.db import transaction
from django.test import Client

from accounts.actions.users import create_user
from accounts.models import User
from jobs.lifecycle import perform
from jobs.models import Job
from studies.actions import invitations
from studies.actions.collection import open_collection
from studies.actions.laboratories import NewLaboratory, add_laboratories
from studies.actions.plan import NewLevel, NewMeasurand, create_study
from studies.models import Role, Study
from studies.states import lock
from submissions.actions.versions import store_version
from submissions.models import Result

DATA = Path(__file__).parents[1] / "data"
PASSWORD = "four unrelated plain words"


def person(name, **details):
    email = f"{name.lower().replace(' ', '-')}@example.org"
    return User.objects.filter(email=email).first() or create_user(
        email=email, name=name, password=PASSWORD, **{"verified": True, **details}
    )


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def run_jobs():
    """Do what the workers would: each queued job once, and those that they queue. Fail loudly."""
    while job := Job.objects.filter(state="queued").order_by("pk").first():
        perform(job.pk)
        job.refresh_from_db()
        assert job.state == "done", job.error


@dataclass
class Cast:
    """A study and its people. Laboratory 2 is named "Secret Works 2", and so on."""

    study: Study
    coordinator: User
    statistician: User = None
    panel: list = field(default_factory=list)

    def url(self, rest=""):
        return f"/studies/{self.study.slug}/{rest}"

    def laboratory(self, code):
        return self.study.laboratories.get(code=code)

    def join(self, user, role, laboratory=None):
        issued = invitations.invite(
            actor=self.coordinator,
            study=self.study,
            email=user.email,
            role=role,
            laboratory=laboratory,
            by_mail=False,
        )
        invitations.accept(actor=user, invitation=issued.invitation)
        return user

    def supervisor(self, code):
        laboratory = self.laboratory(code)
        if member := laboratory.memberships.current().first():
            return member.user
        return self.join(person(f"Secret Supervisor {code}"), Role.SUPERVISOR, laboratory)

    @transaction.atomic
    def report(self, code, rows, **details):
        """Store a version as the coordinator. Rows have `level`, `value` and their place."""
        levels = {level.name: level for level in self.study.levels.all()}
        measurands = {measurand.name: measurand for measurand in self.study.measurands.all()}
        results = [
            Result(
                measurand=measurands[row.get("measurand", next(iter(measurands)))],
                level=levels[row["level"]],
                sample=row.get("sample", ""),
                replicate=row.get("replicate", ""),
                text=row["value"],
                value=Decimal(row["value"]),
                qualifier="measured",
            )
            for row in rows
        ]
        member = self.study.memberships.get(user=self.coordinator, role=Role.COORDINATOR)
        return store_version(lock(self.study), member, self.laboratory(code), results, **details)


def make_study(
    slug="trial", codes="123", levels="12", measurands=("Content",), collecting=True, **plan
):
    coordinator = person("Coordinator", may_create_studies=True)
    study = create_study(
        actor=coordinator,
        title=f"Study of {slug}",
        slug=slug,
        measurands=[NewMeasurand(name, "%", 2) for name in measurands],
        levels=[NewLevel(name) for name in levels],
        **{"method": "Titration", "deadline": datetime(2040, 3, 1, 16, tzinfo=UTC), **plan},
    )
    laboratories = [NewLaboratory(f"Secret Works {code}", code) for code in codes]
    add_laboratories(actor=coordinator, study=study, laboratories=laboratories)
    cast = Cast(study, coordinator)
    cast.statistician = cast.join(person("Statistician"), Role.STATISTICIAN)
    cast.panel = [cast.join(person(f"Panel Member {n}"), Role.PANEL) for n in (1, 2)]
    if collecting:
        open_collection(actor=coordinator, study=study)
    study.refresh_from_db()
    return cast


def example_rows(name):
    with (DATA / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def example_study(name, **plan):
    """One of the standards' examples, still collecting, with every result in."""
    rows = example_rows(name)
    codes, levels = (list(dict.fromkeys(row[key] for row in rows)) for key in ("lab", "level"))
    cast = make_study(name, codes, sorted(levels, key=int), **plan)
    for code in codes:
        cast.report(code, [row for row in rows if row["lab"] == code])
    return cast
