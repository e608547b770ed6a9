"""Extracting the text and metadata of a response or file, in lower case."""

import html
import re
from functools import cache
from io import BytesIO
from urllib.parse import unquote
from zipfile import ZipFile

from pypdf import PdfReader


def medium_of(content):
    if content.startswith(b"%PDF"):
        return "PDF"
    if content.startswith(b"PK\3\4"):
        parts = {name.partition("/")[0] for name in ZipFile(BytesIO(content)).namelist()}
        return "Word" if "word" in parts else "Excel" if "xl" in parts else "bundle"
    if content.startswith((b"{", b"[")):
        return "JSON"
    if b"<html" in content[:200]:
        return "page"
    if content.startswith((b"<?xml", b"<svg", b"\x89PNG")):
        return "plot"
    return "fragment" if content.lstrip().startswith(b"<") else "text"


def text_of(content):
    if content.startswith((b"%PDF", b"PK\3\4")):
        return _unpacked(content)
    text = content.decode(errors="replace")
    if text.lstrip().startswith("<"):  # Markup may part a word, or a number at its decimal mark.
        text += "\n" + re.sub(
            r"<[^>]*>", "", re.sub(r"</?(?:td|th|li|p|w:p|c|si|br)\b", " <", text)
        )
    return unquote(html.unescape(text)).lower()


@cache
def pdf_text(content):
    pdf = PdfReader(BytesIO(content))
    parts = [re.sub(r"[-\xad]\n", "", page.extract_text()) for page in pdf.pages]
    return "\n".join([*parts, str(pdf.metadata), str(pdf.outline), *pdf.attachments])


@cache
def _unpacked(content):
    if content.startswith(b"%PDF"):
        # What lies outside the compressed streams: the XMP record, links and the tagged structure.
        outside = re.sub(rb"(?s)stream\r?\nx.*?endstream", b"", content).decode("latin-1")
        return f"{pdf_text(content)}\n{outside}".lower()
    with ZipFile(BytesIO(content)) as archive:
        return "\n".join(
            f"{archive.comment} {name.lower()}\n{text_of(archive.read(name))}"
            for name in archive.namelist()
        )
