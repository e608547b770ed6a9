"""Markup that ends every text that someone enters, and how to tell that it did not stay text."""

import re
from html.parser import HTMLParser
from io import BytesIO
from zipfile import ZipFile

from django.apps import apps
from django.conf import settings
from django.db.models import CharField, JSONField, TextField
from xlsxwriter import Workbook

from tests.web.access.texts import pdf_text

# An element, and a way out of an attribute in either quotes. It fits a file's or a sheet's name.
MARKUP = "<zx>\"zx=!'zx=&"
ADDRESS = '"{}<zx>\'zx=&"@example.org'
CENSORED = "<LOQ"  # as near to markup as a result can come
_TRACE = re.compile("zx=|<LOQ")  # what is left of these when they are stored

_ESCAPED = re.compile(
    r"&(?:lt|#60|#x3c);(?:zx|LOQ)|&(?:quot|apos|#34|#39|#x2[27]);zx=|zx=&amp;", re.I
)
_ESCAPED_TWICE = re.compile(r"&amp;(?:lt;(?:zx|LOQ)|(?:quot|apos|#\w+);zx=)|zx=&amp;amp;", re.I)

# Every other text or JSON field without choices must come to hold the markup in `World`.
NOT_ENTERED = {
    "a hash, a key or a secret": """
        accounts.User.password accounts.Token.digest
        accounts.IdempotencyRecord.digest jobs.Mail.secret
        studies.Invitation.token_hash studies.File.sha256 studies.Letter.once studies.Sample.code
        studies.Letter.token_hash
        studies.AuditEvent.previous studies.AuditEvent.hash analysis.Dataset.digest
        analysis.Dataset.sources analysis.Run.digest reports.Printout.edition reports.Publication.key
        reports.Version.fingerprint reports.Version.sha256 reports.Picture.sha256
        reports.Signature.sha256 reports.Departure.basis reports.Clearance.key
        reports.Sending.previewed accounts.KeyFingerprint.digest submissions.FileReading.key
        studies.AuditEvent.reason studies.WithdrawnSample.code studies.WithdrawnSample.replacement
        studies.PracticeParcel.drawn""",
    "the product's own words": """
        jobs.Job.kind jobs.Job.step studies.Letter.kind studies.AuditEvent.action
        analysis.Run.engine reports.Printout.slot analysis.Run.provenance
        jobs.MailPause.reason""",
    "one of the names on offer": """
        studies.Study.design studies.Study.procedure studies.Study.built_in studies.Study.time_zone
        portal.Import.design analysis.Choices.estimator analysis.Choices.incomplete_cells
        analysis.Choices.negative_variance analysis.Choices.forms reports.Passage.key
        reports.Departure.quantity""",
    "ids, and keys that spell other characters as digits": """
        jobs.Job.arguments analysis.Picture.key reports.Picture.key reports.Comment.section""",
    "numbers": "studies.Study.assumptions submissions.Result.readings",
    "the number or letter of a place in the design": """
        studies.Sample.sample studies.Sample.replicate submissions.Result.sample
        submissions.Result.replicate analysis.Decision.sample analysis.Decision.replicate
        studies.WithdrawnSample.sample studies.WithdrawnSample.replicate""",
    "refused unless it is letters and digits": """
        studies.Study.slug studies.Laboratory.code studies.AuditEvent.actor_label
        studies.Laboratory.country studies.Laboratory.telephone studies.Laboratory.tracking_number
        studies.WithdrawnSample.laboratory_code studies.WithdrawnLaboratoryCode.code""",
}


def text_fields():
    """Return, by name, each field of the product's own models that could hold any text."""
    return {
        str(field): field
        for model in apps.get_models()
        if (settings.ASSETS / model._meta.app_config.name).is_dir()
        for field in model._meta.fields
        if isinstance(field, CharField | TextField | JSONField) and not field.choices
    }


def planted_fields():
    return {
        name
        for name, field in text_fields().items()
        if any(
            _TRACE.search(str(x)) for x in field.model.objects.values_list(field.name, flat=True)
        )
    }


def workbook(sheets):
    """Return an .xlsx file with these rows on each sheet."""
    with Workbook(file := BytesIO()) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()


class _Attributes(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.planted = []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        if any(name.lstrip("\"'") == "zx" for name, _ in attributes):
            self.planted.append(self.get_starttag_text())


def _around(text, start):
    return " ".join(text[max(0, start - 70) : start + 30].split())


def mishandled(content, kind):
    """Yield each way in which the markup did not stay text. `kind` is a media type or file name."""
    if content.startswith(b"PK\3\4"):
        with ZipFile(BytesIO(content)) as archive:
            for name in archive.namelist():
                yield from mishandled(archive.read(name), name)
        return
    is_pdf = content.startswith(b"%PDF")
    text = pdf_text(content) if is_pdf else content.decode(errors="replace")
    if not (re.search(r"\b(html|svg|xml)\b", kind) or text.startswith("<?xml")):
        if found := _ESCAPED.search(text):
            yield f"escaped in plain text: {_around(text, found.start())}"
    elif found := re.search("<zx|<LOQ", text, re.I):
        yield f"live element: {_around(text, found.start())}"
    elif found := _ESCAPED_TWICE.search(text):
        yield f"escaped twice: {_around(text, found.start())}"
    elif re.search("[\"']zx=", text):
        yield from (f"live attribute: {tag}" for tag in _Attributes(text).planted[:1])
