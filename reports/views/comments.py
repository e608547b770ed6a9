"""The discussion of a version."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import Refused, refusals_on
from reports.actions import comments as actions
from reports.display.pagination import PaginatedDocument, RenderedSection, headings
from reports.forms import CommentForm
from reports.models import Comment, Version
from reports.permissions import REVIEWERS
from reports.views import base
from studies.blinding import Names
from studies.decorators import study_page
from studies.permissions import Access


@dataclass(frozen=True)
class Thread:
    first: Comment
    comments: list[Comment]
    may_resolve: bool


def threads(access: Access, version: Version) -> list[Thread]:
    found: dict[int, Thread] = {}
    for comment in version.comments.select_related("author__user", "resolved_by__user"):
        if comment.parent_id is None:
            found[comment.pk] = Thread(comment, [], actions.may_resolve(access, comment))
        found[comment.parent_id or comment.pk].comments.append(comment)
    return list(found.values())


def discussion(
    access: Access, version: Version, sections: Sequence[RenderedSection]
) -> dict[str, Any]:
    """Return the context that shows these sections, each with its comments."""
    reviewer = access.holds(*REVIEWERS)
    by_section = defaultdict(list)
    for thread in threads(access, version) if reviewer else ():
        by_section[thread.first.section].append(thread)
    return {
        "sections": [(section, by_section[section.key]) for section in sections],
        "discussing": reviewer and actions.is_open(version),
    }


@study_page(*REVIEWERS)
def comments(request: AuthenticatedRequest, access: Access, number: int) -> HttpResponse:
    version = base.version_of(access, number)
    form = CommentForm(posted(request), headings(version.document))
    named: list[str] = []
    if form.is_valid():
        data = form.cleaned_data
        with refusals_on(form):
            if access.is_coordinator and not data["despite_names"]:
                named = Names(access.study).found_in(data["text"])
            if named:
                raise Refused(
                    f"The panel would read “{'”, “'.join(named)}”. Use the laboratory’s code, or "
                    "confirm below that this gives nobody away.",
                    field="text",
                )
            return redirect(_back(_post(access, version, data), data["origin"]))
    found = threads(access, version)
    context = {
        "form": form,
        "named": named,
        "threads": sorted(found, key=lambda thread: thread.first.resolved_at is not None),
        "discussing": actions.is_open(version),
    }
    return base.version_page(request, access, version, "comments", **context)


def _post(access: Access, version: Version, data: dict[str, Any]) -> Comment:
    if data["parent"] is None:
        return actions.comment_on(
            actor=access.user, version=version, section=data["section"], text=data["text"]
        )
    parent = get_object_or_404(version.comments, pk=data["parent"])
    return actions.reply(actor=access.user, comment=parent, text=data["text"])


@study_page(*REVIEWERS)
@require_POST
def resolve(
    request: AuthenticatedRequest, access: Access, number: int, comment_id: int
) -> HttpResponse:
    comment = get_object_or_404(base.version_of(access, number).comments, pk=comment_id)
    actions.resolve(actor=access.user, comment=comment)
    return redirect(_back(comment, request.POST.get("origin", "")))


def _back(comment: Comment, origin: str) -> str:
    """Return to the comment on the page where it was written."""
    version, anchor = comment.version, f"#comment-{comment.parent_id or comment.pk}"
    if origin == "summary":
        return version.get_absolute_url() + anchor
    if origin == "read":
        section = PaginatedDocument(version.document, version.address("read")).address_of(
            comment.section
        )
        return section.partition("#")[0] + anchor
    return comment.get_absolute_url()
