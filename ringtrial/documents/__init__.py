"""Statistics and prose as PDF, Word, Excel, HTML and plain text.

Facts are built into a `Document`, which any renderer takes and `to_json` stores:

    document = build_report(facts)
    pdf = render_pdf(document, drawing(facts))

Names are imported when first used, so that printing a table loads no typesetter.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ringtrial.documents.certificate import build_certificate as build_certificate
    from ringtrial.documents.command_report import write_report as write_report
    from ringtrial.documents.feedback import build_feedback as build_feedback
    from ringtrial.documents.formats.excel import render_xlsx as render_xlsx
    from ringtrial.documents.formats.html import HtmlRenderer as HtmlRenderer
    from ringtrial.documents.formats.pdf import render_pdf as render_pdf
    from ringtrial.documents.formats.word import render_docx as render_docx
    from ringtrial.documents.report.assembly import build_report as build_report
    from ringtrial.documents.report.assembly import build_statement as build_statement
    from ringtrial.documents.report.drafts import draft_answers as draft_answers
    from ringtrial.documents.report.drafts import draft_prose as draft_prose
    from ringtrial.documents.report.figures import drawing as drawing
    from ringtrial.documents.storage import from_json as from_json
    from ringtrial.documents.storage import to_json as to_json

_HOMES = {
    "HtmlRenderer": "formats.html",
    "build_certificate": "certificate",
    "build_feedback": "feedback",
    "build_report": "report.assembly",
    "build_statement": "report.assembly",
    "draft_answers": "report.drafts",
    "draft_prose": "report.drafts",
    "drawing": "report.figures",
    "from_json": "storage",
    "render_docx": "formats.word",
    "render_pdf": "formats.pdf",
    "render_xlsx": "formats.excel",
    "to_json": "storage",
    "write_report": "command_report",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
