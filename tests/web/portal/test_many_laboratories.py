"""The coordinator's pages for 15 laboratories and for 1,000."""

import re

from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.models import User
from studies.models import Membership, Question, Role
from submissions.models import Query, Result, Submission
from tests.web.factories import make_study, signed_in
from tests.web.submissions.lab import close

COLLECTING = (
    "",
    "plan/",
    "plan/planner/",
    "participants/",
    "participants/invite/supervisor/",
    *(f"samples/{rest}" for rest in ("", "labels/", "packing/", "key/", "addresses/", "tracking/")),
    *(f"messages/{rest}" for rest in ("", "write/", "outbox/")),
    *(f"collection/{rest}" for rest in ("", "?waiting", "close/", "remind/")),
    *(f"results/0/{rest}" for rest in ("", "enter/", "versions/1/")),
    "queries/",
    "queries/new/",
    "audit/",
    "audit/?text=added",
)
MOST_LABORATORIES = 200  # that one page may name or offer
MOST_BYTES = 200_000


def crowd(size):
    """A quarter of the laboratories have no supervisor. Half have one, who has yet to report.

    The records are made in bulk, since the actions would take a minute.
    """
    cast = make_study(f"size-{size}", [str(code) for code in range(size)], levels="1")
    study = cast.study
    laboratories = list(study.laboratories.all())
    joined = [each for n, each in enumerate(laboratories) if n % 4 != 3]
    users = User.objects.bulk_create(
        User(email=f"supervisor-{each.code}@{size}.example.org", name="Supervisor")
        for each in joined
    )
    members = Membership.objects.bulk_create(
        Membership(study=study, user=user, role=Role.SUPERVISOR, laboratory=each)
        for user, each in zip(users, joined, strict=True)
    )
    study.laboratories.update(status="accepted")
    cell = {"measurand": study.measurands.get(), "level": study.levels.get()}
    versions = Submission.objects.bulk_create(
        Submission(laboratory=member.laboratory, number=1, entered_by=member)
        for member in members[::3]
    )
    Result.objects.bulk_create(
        Result(submission=version, replicate="1", value=1, qualifier="measured", **cell)
        for version in versions
    )
    asker = study.memberships.get(role=Role.STATISTICIAN)
    Query.objects.bulk_create(
        Query(laboratory=version.laboratory, text="Is it right?", asked_by=asker, **cell)
        for version in versions
    )
    Question.objects.bulk_create(Question(laboratory=each, text="How?") for each in joined)
    return cast


def visit(cast):
    """Return each page's number of queries and its HTML."""
    client, seen = signed_in(cast.coordinator), {}

    def get(page):
        with CaptureQueriesContext(connection) as queries:
            response = client.get(cast.url(page))
        assert response.status_code == 200, page
        seen[page] = len(queries), response.text

    for page in COLLECTING:
        get(page)
    close(cast)
    get("collection/reopen/")
    return seen


def test_pages_make_as_many_queries_for_1000_laboratories_as_for_15_and_stay_small():
    few, many = visit(crowd(15)), visit(large := crowd(1000))
    assert {page: count for page, (count, _) in many.items()} == {
        page: count for page, (count, _) in few.items()
    }
    for page, (_, html) in many.items():
        named = set(re.findall(r'(?:Secret Works |supervisor-|<option value=")(\d+)', html))
        assert len(named) <= MOST_LABORATORIES, page
        assert len(html.encode()) <= MOST_BYTES, page

    typed = {"scope": "one", "laboratory": "999", "reason": "Its samples came late."}
    signed_in(large.coordinator).post(large.url("collection/reopen/"), typed)
    assert large.laboratory("999").reopened
