"""A report from an analysis alone, as `ringtrial analyse --report` writes it."""

import datetime
from dataclasses import replace
from pathlib import Path

from ringtrial.atomic_files import write_whole
from ringtrial.documents.facts import Facts, MeasurandFacts, SourceFacts
from ringtrial.documents.numbers import DecimalMark
from ringtrial.documents.report.assembly import build_report
from ringtrial.documents.report.figures import drawing
from ringtrial.engine.analysis import analyse
from ringtrial.engine.data.table import ResultRow, ResultTable
from ringtrial.engine.errors import InputError
from ringtrial.engine.outcome import Analysis, MeasurandAnalysis

SUFFIXES = (".pdf", ".docx", ".xlsx")


def without_exclusions(result: MeasurandAnalysis) -> MeasurandAnalysis:
    """Return the same analysis of all the data, from the results that `result` holds."""
    if not result.options.exclusions:
        return result
    rows = (
        ResultRow(result.name, r.lab, level.level, r.sample, r.replicate, r.value, r.qualifier)
        for level in result.levels
        for r in level.results
    )
    table = ResultTable.from_rows(rows, {result.name: result.unit})
    return analyse(table, replace(result.options, exclusions=())).measurands[0]


def write_report(
    analysis: Analysis,
    path: str | Path,
    decimal: DecimalMark = "point",
    source: SourceFacts | None = None,
) -> None:
    """Write a report dated today, as PDF, Word or Excel according to the suffix of `path`."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(
            f"The name “{path.name}” does not say what kind of report to write. "
            "End it with .pdf, .docx or .xlsx."
        )
    facts = Facts(
        measurands=[MeasurandFacts(each, without_exclusions(each)) for each in analysis.measurands],
        date=datetime.datetime.now().astimezone().date(),
        decimal=decimal,
        source=source,
    )
    document = build_report(facts)
    if suffix == ".pdf":
        from ringtrial.documents.formats.pdf import render_pdf

        data = render_pdf(document, drawing(facts))
    elif suffix == ".docx":
        from ringtrial.documents.formats.word import render_docx

        data = render_docx(document, drawing(facts))
    else:
        from ringtrial.documents.formats.excel import render_xlsx

        data = render_xlsx(document)
    write_whole(path, data)
