"""The job that reads a laboratory's upload: requesting it, and loading its stored outcome."""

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
from submissions.uploads.stored_readings import Json, ReadingRequest, read_and_store
from submissions.uploads.summary import ReadingSummary, choices_from_json, choices_to_json


@dataclass(frozen=True)
class StoredUpload:
    reading: ReadingSummary
    placement: Placement | None  # unless it has problems
    is_template: bool

    @classmethod
    def of(cls, outcome: Json, laboratory: Laboratory) -> "StoredUpload":
        placement = None
        if kept := outcome["placed"]:
            sheet = ResultSheet(laboratory, laboratory.submissions.last(), kept["extra"])
            slots = {slot.key: slot for slot in sheet.slots}
            if not slots.keys() >= set(kept["slots"]):
                raise Refused("The study's plan changed while the file was read. Send it again.")
            filled = [slots[key] for key in kept["slots"]]
            placement = Placement(sheet, filled, kept["changes"], kept["meanings"])
        return cls(
            ReadingSummary.from_json(outcome["understood"]), placement, outcome["is_template"]
        )


def attachment_request(
    access: Access, sheet: ResultSheet, attachment: Attachment, choices: ReadOptions
) -> ReadingRequest:
    file = attachment.file
    return upload_request(access, sheet, file.name, file.sha256, lambda: file.content, choices)


def upload_request(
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
    read_and_store(reading, lambda task, content: _outcome(job, task, content))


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
    placement = upload.placement and {
        "extra": upload.placement.sheet.extra,
        "slots": [slot.key for slot in upload.placement.slots],
        "changes": upload.placement.changes,
        "meanings": upload.placement.meanings,
    }
    reading = ReadingSummary.of(upload.outcome, upload.warnings, upload.problems, counts=False)
    return {"understood": reading.to_json(), "placed": placement, "is_template": upload.is_template}
