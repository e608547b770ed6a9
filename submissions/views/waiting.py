"""A page that waits while a worker reads its file."""

from collections.abc import Callable

from django.http import HttpResponse
from django.shortcuts import redirect
from django_htmx.http import HttpResponseClientRefresh

from accounts.decorators import AuthenticatedRequest
from submissions.uploads.stored_readings import MOST_WAITING, Json, ReadingRequest, outcome_of


def outcome_or_page(
    request: AuthenticatedRequest, to_read: ReadingRequest, show: Callable[..., HttpResponse]
) -> Json | HttpResponse:
    """Return the outcome, or what to answer meanwhile. `show` draws `submissions/reading.html`."""
    reading = to_read.enqueue()
    if (outcome := outcome_of(reading)) is not None:
        return HttpResponseClientRefresh() if request.htmx else outcome
    if request.method == "POST":
        to_read.try_again()
        return redirect(request.get_full_path())
    return show(reading=reading, most_waiting=MOST_WAITING)
