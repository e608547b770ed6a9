"""The evidence bundle. All but its PDFs and chain is written when a version is sent, and kept."""

import json
from collections.abc import Iterator

from accounts.exceptions import Refused
from analysis.models import Run
from reports.inputs.final_values import final_values
from reports.inputs.report_inputs import ReportInputs
from reports.models import Version
from ringtrial.documents.storage import to_json
from ringtrial.evidence import members
from ringtrial.evidence.packing import pack, unpack
from studies import audit
from submissions.current_results import blank_rows, unasked_rows


def evidence(inputs: ReportInputs) -> dict[str, bytes]:
    """Return the bundle's files whose hashes the audit event of sending records."""
    rows = (row for each in inputs.analysed for row in each.run.table.rows())
    apart = {members.BLANKS: blank_rows(inputs.study), members.UNASKED: unasked_rows(inputs.study)}
    return {
        members.GUIDE: members.GUIDE_TEXT.encode(),
        members.CONTENT: members.json_bytes(to_json(inputs.document), indent=None),
        members.RESULTS: members.write_results(rows),
        **{name: members.write_results(found) for name, found in apart.items() if found},
        members.DECISIONS: members.json_bytes(inputs.stored["decisions"]),
        members.FINAL_VALUES: members.json_bytes(final_values(inputs.facts)),
        **dict(_runs(inputs)),
    }


def _runs(inputs: ReportInputs) -> Iterator[tuple[str, bytes]]:
    for number, chapter in enumerate(inputs.chapters, start=1):
        yield f"{members.RUNS}{number}.json", _run(chapter.run)
        if chapter.all_data:
            yield f"{members.RUNS}{number}-all-data.json", _run(chapter.all_data)


def _run(run: Run) -> bytes:
    return members.json_bytes(run.provenance | {"outcome": json.loads(run.output)}, indent=None)


def bundle(version: Version) -> bytes:
    """Return the zip of an approved version. Its chain ends where the certificate was issued."""
    if not (version.pdf and version.certificate and version.certification):
        raise Refused("The certificate is still being made. Try again in a moment.")
    chain = audit.chain(version.study)[: version.certification.number]
    files = unpack(bytes(version.evidence.content)) | {
        members.REPORT: bytes(version.pdf.content),
        members.CERTIFICATE: bytes(version.certificate.content),
        members.CHAIN: "".join(f"{json.dumps(link, sort_keys=True)}\n" for link in chain).encode(),
    }
    return pack(files | {members.MANIFEST: members.manifest(files)})
