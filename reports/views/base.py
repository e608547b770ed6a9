"""Looking up, paginating and rendering a version, for all of its pages."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from csp.decorators import csp_update
from django.core.paginator import Page, Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.decorators import AuthenticatedRequest, View
from reports.display.pagination import PaginatedDocument
from reports.models import Version
from reports.permissions import REVIEWERS, readable_versions
from ringtrial.documents.content import Figure
from studies.permissions import Access

# Plots are styled inline. Nothing else is allowed, so a plot can run no script.
allow_inline_styles: Callable[..., View] = csp_update({"style-src": ["'unsafe-inline'"]})


def version_of(access: Access, number: int) -> Version:
    return get_object_or_404(readable_versions(access), number=number)


def version_page(
    request: AuthenticatedRequest, access: Access, version: Version, template: str, **context: Any
) -> HttpResponse:
    reviewer = access.holds(*REVIEWERS)
    parts = {"version": "Summary", "read": "Full report", "statement": "Precision statement"}
    if readable_versions(access).filter(number__lt=version.number).exists():
        parts["changes"] = "What changed"
    if reviewer:
        unresolved = version.comments.filter(parent=None, resolved_at=None).count()
        parts["comments"] = f"Comments ({unresolved} open)" if unresolved else "Comments"
    context |= {
        "version": version,
        "reviewer": reviewer,
        "latest": readable_versions(access).last(),
        "parts": [(label, version.address(route)) for route, label in parts.items()],
    }
    return render(request, f"reports/{template}.html", context)


def page_context(request: AuthenticatedRequest, paginated: PaginatedDocument) -> dict[str, Any]:
    """Return the context for one page of a document."""
    page = page_asked_for(request, paginated.pages, paginated.page_of)
    return {
        "page": page,
        "pieces": paginated.bodies_on(page.number),
        "contents": paginated.contents(page.number),
    }


def page_asked_for(
    request: AuthenticatedRequest, pages: int, page_of: Mapping[str, int]
) -> Page[int]:
    """A page that is not there gives the nearest."""
    wanted = page_of.get(request.GET.get("section", "?"), request.GET.get("page"))
    return Paginator(range(pages), 1).get_page(wanted)


def figure_named(blocks: Iterable[object], key: str | None) -> Figure | None:
    return next((b for b in blocks if isinstance(b, Figure) and b.key == key), None)


def plot(svg: bytes | memoryview) -> HttpResponse:
    return HttpResponse(bytes(svg), content_type="image/svg+xml")
