"""The job that renders the next version's pages, and its changes from the last version.

A preview is a zip of JSON members, so that a page can be taken from it without unpacking the rest.
"""

import json
from dataclasses import asdict
from io import BytesIO
from typing import Any, Literal
from zipfile import ZIP_DEFLATED, ZipFile

from django.urls import reverse

from jobs.lifecycle import enqueue
from jobs.models import Job, Queue
from jobs.registry import job
from reports.display.pagination import PaginatedDocument, figure_addresses
from reports.display.version_diff import differences
from reports.display.workbench_links import WorkbenchLinks
from reports.files import printouts
from reports.inputs.report_inputs import ReportInputs
from reports.models import Printout
from ringtrial.documents.content import Figure
from ringtrial.documents.formats.html import HtmlRenderer

Part = Literal["pages", "changes"]
FORMAT = 1  # Raising it has the previews made again.


def request(inputs: ReportInputs, part: Part) -> Printout:
    """Return this part of the preview, ready or not."""
    return printouts.get_or_enqueue(
        inputs.study,
        _slot(part),
        inputs.fingerprint,
        lambda printout: enqueue(make, printout_id=printout.pk, part=part),
    )


def member(printout: Printout, name: str) -> Any:
    assert printout.content is not None
    with ZipFile(BytesIO(printout.content)) as archive:
        return json.loads(archive.read(name))


def figure(inputs: ReportInputs, key: str) -> Figure | None:
    """Return a figure, without its caption, if the preview that shows it is still current."""
    made = inputs.study.printouts.exclude(content=None)
    printout = made.filter(slot=_slot("pages"), edition=inputs.fingerprint).first()
    found = member(printout, "figures").get(key) if printout else None
    return Figure(key, (), "", **found) if found else None


def _slot(part: Part) -> str:
    return f"preview-{part}-{FORMAT}"


# Among documents it would wait for every long PDF.
@job("reports.preview", Queue.ANALYSIS, "Previewing a report")
def make(job: Job, printout_id: int, part: Part) -> None:
    def render(inputs: ReportInputs) -> bytes:
        job.report(10, "Writing the report")
        members = _pages(job, inputs) if part == "pages" else _changes(job, inputs)
        with ZipFile(packed := BytesIO(), "w", ZIP_DEFLATED, compresslevel=1) as archive:
            for name, content in members.items():
                archive.writestr(name, json.dumps(content))
        return packed.getvalue()

    printouts.make_draft(printout_id, render)


def _pages(job: Job, inputs: ReportInputs) -> dict[str, Any]:
    slug, document = inputs.study.slug, inputs.document
    paginated = PaginatedDocument(document, reverse("reports:preview", args=[slug]))
    links = WorkbenchLinks(
        slug,
        (
            (m.name, m.pk, each.run.number, each.all_data.number if each.all_data else None)
            for each in inputs.analysed
            for m in [each.state.measurand]
        ),
    )
    html = HtmlRenderer(
        links.cell, figure_addresses(reverse("reports:preview_figure", args=[slug]))
    )
    drawn_from = ("measurand", "plot", "all_data", "highlight")
    members: dict[str, Any] = {
        "index": {"pages": paginated.pages, "page_of": paginated.page_of},
        "figures": {
            block.key: {name: getattr(block, name) for name in drawn_from}
            for block in document.blocks()
            if isinstance(block, Figure)
        },
    }
    for page in range(1, paginated.pages + 1):
        job.report(
            40 + 55 * page // paginated.pages, f"Laying out page {page} of {paginated.pages}"
        )
        sections = paginated.render(paginated.bodies_on(page), html, links.block)
        members[f"page-{page}"] = {
            "sections": list(map(asdict, sections)),
            "contents": paginated.contents(page),
        }
    return members


def _changes(job: Job, inputs: ReportInputs) -> dict[str, Any]:
    old, new = inputs.study.reports.latest("number"), inputs.document
    job.report(60, f"Comparing it with version {old.number}")
    return {"changes": list(map(asdict, differences(old.document, new)))}
