"""A laboratory's upload as a job: what is ordered, what the worker keeps, and using that."""

from collections.abc import Callable
from dataclasses import dataclass

from accounts.exceptions import Refused
from jobs.models import Job, Queue
from jobs.registry import job
from ringtrial.reading import InputFile, ReadOptions
from ringtrial.reading.remedies import API, BROWSER
from studies.models import Laboratory
from studies.permissions import Access
from submissions.models import Attachment
from submissions.placement import Placement
from submissions.result_sheet import ResultSheet
from submissions.uploads.laboratory_file import read_upload
from submissions.uploads.stored_readings import Json, ReadingRequest, fulfil
from submissions.uploads.summary import ReadingSummary, choices_from_json, choices_to_json


@dataclass(frozen=True)
class StoredUpload:
    understood: ReadingSummary
    placed: Placement | None  # unless it has problems
    is_template: bool

    @classmethod
    def of(cls, outcome: Json, laboratory: Laboratory) -> "StoredUpload":
        placed = None
        if kept := outcome["placed"]:
            sheet = ResultSheet(laboratory, laboratory.submissions.last(), kept["extra"])
            slots = {slot.key: slot for slot in sheet.slots}
            if not slots.keys() >= set(kept["slots"]):
                raise Refused("The study's plan changed while the file was read. Send it again.")
            filled = [slots[key] for key in kept["slots"]]
            placed = Placement(sheet, filled, kept["changes"], kept["meanings"])
        return cls(ReadingSummary.from_json(outcome["understood"]), placed, outcome["is_template"])


def order_for_attachment(
    access: Access, sheet: ResultSheet, held: Attachment, choices: ReadOptions
) -> ReadingRequest:
    file = held.file
    return order_for(access, sheet, file.name, file.sha256, lambda: file.content, choices)


def order_for(
    access: Access,
    sheet: ResultSheet,
    name: str,
    sha256: str,
    content: Callable[[], bytes | memoryview],
    choices: ReadOptions,
    *,
    for_program: bool = False,
) -> ReadingRequest:
    laboratory = sheet.laboratory
    task = {
        "laboratory": laboratory.pk,
        "extra": sheet.extra,
        "name": name,
        "choices": choices_to_json(choices),
        "knows_key": access.is_coordinator,
        "for_program": for_program,
    }
    basis = [
        sha256,
        [laboratory.code, laboratory.name, sheet.study.design, sheet.version and sheet.version.pk],
        [[each.name, each.unit] for each in sheet.measurands],
        [[each.codes, each.level and each.level.name, each.secret] for each in sheet.containers],
        [name for slot in sheet.slots for name in slot.inputs.values()],
    ]
    return ReadingRequest(access.user, read, task, basis, content)


@job("submissions.read", Queue.FILES, "Reading a laboratory’s file")
def read(job: Job, reading: int) -> None:
    fulfil(reading, lambda task, content: _outcome(job, task, content))


def _outcome(job: Job, task: Json, content: bytes) -> Json:
    if (laboratory := Laboratory.objects.filter(pk=task["laboratory"]).first()) is None:
        return {}
    upload = read_upload(
        ResultSheet(laboratory, laboratory.submissions.last(), task["extra"]),
        InputFile(task["name"], content),
        choices_from_json(task["choices"]),
        knows_key=task["knows_key"],
        interface=API if task["for_program"] else BROWSER,
        report=job.report,
    )
    placed = upload.placed and {
        "extra": upload.placed.sheet.extra,
        "slots": [slot.key for slot in upload.placed.slots],
        "changes": upload.placed.changes,
        "meanings": upload.placed.meanings,
    }
    understood = ReadingSummary.of(upload.outcome, upload.warnings, upload.problems)
    return {"understood": understood.to_json(), "placed": placed, "is_template": upload.is_template}
