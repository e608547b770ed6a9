"""Reading a coordinator's file in a job, to show what importing it would do."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace

from accounts.exceptions import Refused
from accounts.models import User
from jobs.models import Job, Queue
from jobs.registry import job
from ringtrial.design_descriptions import DESCRIPTIONS
from ringtrial.engine.errors import InputError
from ringtrial.reading import (
    ColumnRole,
    InputFile,
    ReadError,
    Reading,
    ReadOptions,
    ReadRequest,
    read_files,
)
from ringtrial.reading.design_hint import read_in_design
from ringtrial.reading.remedies import API, BROWSER, Interface
from studies.actions.plan import NewMeasurand
from studies.models import Study
from studies.scope import Scope
from submissions.actions.importing import effect_of
from submissions.current_results import current_submissions
from submissions.uploads.stored_readings import Json, ReadingRequest, read_and_store
from submissions.uploads.study_file import ImportedResults
from submissions.uploads.summary import ReadingSummary, choices_from_json, choices_to_json


@dataclass(frozen=True)
class FileOverview:
    """What a file holds, without its results."""

    design: str
    labs: list[str]
    levels: list[str]
    measurands: list[NewMeasurand]
    counts: dict[str, int]
    renumbered: bool


@dataclass(frozen=True)
class ImportPreview:
    reading: ReadingSummary
    overview: FileOverview | None  # unless it has problems
    # What it would add to its study, or why it cannot, if its laboratories are "codes" or "names".
    effects: dict[str, dict[str, list[str]] | str]

    @classmethod
    def of(cls, outcome: Json) -> "ImportPreview":
        if overview := outcome["outline"]:
            measurands = [NewMeasurand(**each) for each in overview["measurands"]]
            overview = FileOverview(**overview | {"measurands": measurands})
        return cls(ReadingSummary.from_json(outcome["understood"]), overview, outcome["effects"])


def read(
    file: InputFile,
    design: str,
    study: Study | None,
    choices: ReadOptions,
    interface: Interface = BROWSER,
) -> Reading:
    request = ReadRequest(design, choices=choices, interface=interface)
    if study:
        known = {
            ColumnRole.LEVEL: list(study.levels.values_list("name", flat=True)),
            ColumnRole.MEASURAND: list(study.measurands.values_list("name", flat=True)),
        }
        return read_files([file], replace(request, known=known))
    return read_in_design(
        [file], request, {name: each.title for name, each in DESCRIPTIONS.items()}
    )


def preview_request(
    *,
    actor: User,
    name: str,
    identity: str,
    content: Callable[[], bytes | memoryview],
    design: str,
    study: Study | None,
    choices: ReadOptions,
    for_program: bool = False,
) -> ReadingRequest:
    """Return the request to read a file for its preview. `identity` is unique to the file."""
    task = {
        "name": name,
        "design": design,
        "study": study and study.pk,
        "choices": choices_to_json(choices),
        "for_program": for_program,
    }
    standing = study and [
        [study.design, study.samples, study.replicates],
        list(study.levels.values_list("name")),
        list(study.measurands.values_list("name", "unit")),
        sorted(study.laboratories.values_list("pk", "code", "name", "status")),
        sorted(current_submissions(study).values_list("pk")),
        Scope(study).fingerprint,
    ]
    return ReadingRequest(actor, check, task, [identity, standing], content)


@job("portal.check_import", Queue.FILES, "Reading a file to import")
def check(job: Job, reading: int) -> None:
    read_and_store(reading, lambda task, content: _outcome(job, task, content))


def _outcome(job: Job, task: Json, content: bytes) -> Json:
    study, design = Study.objects.filter(pk=task["study"]).first(), task["design"]
    choices, interface = choices_from_json(task["choices"]), API if task["for_program"] else BROWSER
    outcome: Reading | ReadError = ReadError()
    try:
        job.report(20, "Reading the table")
        outcome = reading = read(
            InputFile(task["name"], content), design, study, choices, interface
        )
        job.report(70, f"Checking {len(reading.texts):,} results")
        imported = ImportedResults.of(reading, design)
    except InputError as error:
        outcome = error if isinstance(error, ReadError) else outcome
        summary = ReadingSummary.of(outcome, [], list(error.problems))
        return {"understood": summary.to_json(), "outline": None, "effects": {}}
    overview = FileOverview(
        design,
        imported.labs,
        imported.levels,
        imported.measurands,
        imported.counts,
        imported.renumbered,
    )
    return {
        "understood": ReadingSummary.of(reading, list(reading.warnings), []).to_json(),
        "outline": asdict(overview),
        "effects": {kind: _effect(study, imported, kind) for kind in ("codes", "names") if study},
    }


def _effect(study: Study, imported: ImportedResults, kind: str) -> dict[str, list[str]] | str:
    try:
        effect = effect_of(study, imported, coded=kind == "codes")
    except Refused as refusal:
        return str(refusal)
    return {name: list(labels) for name, labels in vars(effect).items()}
