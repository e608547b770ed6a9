"""Reading a version in the browser."""

from django.http import Http404, HttpResponse

from accounts.decorators import AuthenticatedRequest
from reports.display import pagination
from reports.display.pagination import figure_addresses
from reports.display.version_diff import differences
from reports.display.workbench_links import WorkbenchLinks
from reports.inputs.storage import facts_of
from reports.models import Version
from reports.permissions import EVERYONE, readable_versions
from reports.views import base
from reports.views.comments import discussion
from ringtrial import documents
from ringtrial.documents.formats.html import HtmlRenderer
from studies.decorators import study_page
from studies.permissions import Access


def render_sections(
    access: Access,
    version: Version,
    paginated: pagination.PaginatedDocument,
    bodies: list[pagination.SectionBody],
) -> list[pagination.RenderedSection]:
    links = WorkbenchLinks.of(access, version)
    html = HtmlRenderer(links.cell, figure_addresses(version.address("figure")))
    return paginated.render(bodies, html, links.block)


@study_page(*EVERYONE)
def read(request: AuthenticatedRequest, access: Access, number: int) -> HttpResponse:
    version = base.version_of(access, number)
    paginated = pagination.PaginatedDocument(version.document, version.address("read"))
    context = base.page_context(request, paginated)
    sections = render_sections(access, version, paginated, context["pieces"])
    context |= discussion(access, version, sections)
    return base.version_page(request, access, version, "read", **context)


@study_page(*EVERYONE)
@base.allow_inline_styles
def figure(request: AuthenticatedRequest, access: Access, number: int) -> HttpResponse:
    version, key = base.version_of(access, number), request.GET.get("key", "")
    if "\0" not in key and (picture := version.pictures.filter(key=key).first()):
        return base.plot(picture.svg)
    if (found := base.figure_named(version.document.blocks(), key)) is None:
        raise Http404
    return base.plot(documents.drawing(facts_of(version))(found, "svg"))


@study_page(*EVERYONE)
def statement(request: AuthenticatedRequest, access: Access, number: int) -> HttpResponse:
    version = base.version_of(access, number)
    markup = HtmlRenderer().document(pagination.statement(version.document))
    return base.version_page(request, access, version, "statement", markup=markup)


@study_page(*EVERYONE)
def changes(request: AuthenticatedRequest, access: Access, number: int) -> HttpResponse:
    version = base.version_of(access, number)
    earlier = list(readable_versions(access).filter(number__lt=number))
    if not earlier:
        raise Http404
    old = next((v for v in earlier if str(v.number) == request.GET.get("since")), earlier[-1])
    was, now = (dict(each.pictures.values_list("key", "sha256")) for each in (old, version))
    redrawn = [key for key in was.keys() & now.keys() if was[key] != now[key]]
    found = differences(old.document, version.document, redrawn)
    context = {"old": old, "earlier": earlier, "changes": found}
    return base.version_page(request, access, version, "changes", **context)
