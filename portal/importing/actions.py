"""Importing a file of results: holding it, reading it in a job, and making or filling a study."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import timedelta
from hashlib import sha256
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from analysis.runs import request_runs
from jobs.lifecycle import enqueue
from jobs.models import Job, Queue
from jobs.registry import job
from portal.importing.preview import read
from portal.models import Import
from ringtrial.engine.errors import InputError
from ringtrial.reading import InputFile, ReadOptions
from ringtrial.reading.files import pack
from studies import audit
from studies.actions.members import take_role
from studies.actions.plan import require_creator
from studies.audit import Private
from studies.models import REPORTING, Role, State, Study
from studies.permissions import require_role
from studies.planning.presets import STEEL
from studies.states import lock, require_state
from studies.validators import check_size, file_name
from submissions.actions.importing import import_results, import_study
from submissions.uploads.study_file import ImportedResults
from submissions.uploads.summary import choices_from_json, choices_to_json

HELD_FOR = timedelta(days=1)


@dataclass(frozen=True)
class ImportOptions:
    """What the coordinator says of a file. All but the first two concern a new study."""

    coded: bool = False
    choices: ReadOptions = field(default_factory=ReadOptions)
    title: str = ""
    method: str = ""
    measurand: str = ""
    unit: str = ""
    steel: bool = False  # the study follows ISO/TR 21074
    roles: tuple[str, ...] = ()  # that the coordinator takes too

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"choices": choices_to_json(self.choices)}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "ImportOptions":
        return replace(cls(**stored), choices=choices_from_json(stored["choices"]))


def as_one_file(files: Sequence[InputFile]) -> InputFile:
    """Several files are held, and kept as the original, in one zip archive."""
    return files[0] if len(files) == 1 else InputFile(f"{len(files)} files.zip", pack(files))


def hold(
    *, actor: User, name: str, content: bytes, design: str, study: Study | None = None
) -> Import:
    """Keep a file until `confirm`. Nothing in it is a result yet."""
    if study is None:
        require_creator(actor)
    else:
        require_role(actor, study, Role.COORDINATOR)
        require_state(study, *REPORTING)
    check_size(len(content))
    name = file_name(name)
    return Import.objects.create(
        owner=actor, study=study, name=name, content=content, design=design
    )


def change_design(*, held: Import, design: str) -> None:
    Import.objects.filter(pk=held.pk, study=None, job=None).update(design=design)


@transaction.atomic
def confirm(*, held: Import, answers: ImportOptions) -> None:
    """Hand the file to a worker. A second click changes nothing."""
    waiting = Import.objects.select_for_update().filter(pk=held.pk, job=None, imported_at=None)
    if waiting.values_list("pk"):
        waiting.update(answers=answers.to_json(), problem="", job=enqueue(store, held=str(held.pk)))


@job("portal.import", Queue.DOCUMENTS, "Importing results")
def store(job: Job, held: str) -> None:
    waiting = Import.objects.filter(pk=held, imported_at=None)
    if (file := waiting.first()) is None:
        return
    answers = ImportOptions.from_json(file.answers)
    try:
        job.report(10, "Reading the file")
        reading = read(
            InputFile(file.name, bytes(file.content)), file.design, file.study, answers.choices
        )
        imported = ImportedResults.of(reading, file.design)
        job.report(40, f"Storing {len(imported.entries):,} results")
        carry_out(file, imported, answers)
    except (InputError, Refused, PermissionDenied, Http404) as error:
        waiting.update(job=None, problem=str(error) or "You no longer coordinate this study.")


@transaction.atomic
def carry_out(held: Import, imported: ImportedResults, answers: ImportOptions) -> None:
    mine = Import.objects.filter(pk=held.pk)
    if not mine.filter(imported_at=None).update(imported_at=timezone.now()):
        return
    actor = held.owner
    if (study := held.study) is None:
        about = {
            name: getattr(answers, name)
            for name in ("coded", "title", "method", "measurand", "unit")
        }
        about |= {"procedure": STEEL.plan["procedure"]} if answers.steel else {}
        study = import_study(actor=actor, imported=imported, **about)
        for role in answers.roles:
            take_role(actor=actor, study=study, role=Role(role))
        mine.update(study=study)
    else:
        import_results(actor=actor, study=study, imported=imported, coded=answers.coded)
    study = lock(study)
    after = {"file": Private(held.name), "sha256": Private(sha256(held.content).hexdigest())}
    audit.record(study, require_role(actor, study, Role.COORDINATOR), "file.imported", after=after)
    if study.state == State.ANALYSIS:
        request_runs(study)


def discard_abandoned() -> None:
    old = Import.objects.filter(imported_at=None, created_at__lt=timezone.now() - HELD_FOR)
    if old.exists():
        old.delete()
