import pytest

from ringtrial import documents
from ringtrial.documents.inline_text import plain
from tests.web.reports.stages import analysed, approve, send


@pytest.fixture
def typeset():
    """Ask for this to get real PDFs, which take seconds."""


@pytest.fixture(autouse=True)
def quick_pdfs(request, monkeypatch):
    def render(document, draw=None, *, draft=False):
        titles = [plain(section.title) for section in document.sections]
        return f"%PDF {draft} {titles} {documents.to_json(document)}".encode()

    if "typeset" not in request.fixturenames:
        monkeypatch.setattr(documents, "render_pdf", render, raising=False)


@pytest.fixture
def writing(quick_pdfs):
    """Four laboratories at two levels, in analysis."""
    return analysed()


@pytest.fixture
def version(writing):
    return send(writing)


@pytest.fixture
def approved(writing, version):
    return approve(writing, version)
