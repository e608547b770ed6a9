"""Who can reach each route, and whether any response leaks what its reader must not know.

Both are judged from one walk, as is whether what people enter stays text, so all are in one module.
See `expected_access.py` to add a route.
"""

import html
import re
from collections import Counter
from functools import cache
from unittest.mock import patch

import pytest
from django.db import transaction
from django.test import override_settings
from django.urls import resolve
from django.utils.html import escape

from tests.web.access.crawler import Walk, refusal
from tests.web.access.expected_access import (
    CREATOR,
    DEEDS,
    NEVER_SHOWN,
    OWNER,
    RIGHT_TO,
    SIGNED_IN,
    TOLD_BY_LINK,
)
from tests.web.access.forms import TYPED
from tests.web.access.markers import COORDINATOR, PANEL, ROLES, STATISTICIAN, SUPERVISOR, Stage
from tests.web.access.markup import MARKUP, NOT_ENTERED, mishandled, text_fields
from tests.web.access.routes import Route, routes
from tests.web.factories import run_jobs

# What a page may ask a worker for. All of it follows from the records, and could be made again.
DERIVED = {
    "jobs_job",
    "analysis_dataset",
    "analysis_run",
    "analysis_picture",
    "reports_printout",
    "submissions_filereading",
}


@pytest.fixture(scope="module", params=["quick", pytest.param("thorough", marks=pytest.mark.slow)])
def walk(request, django_db_setup, django_db_blocker):
    settings = override_settings(SENDS_MAIL=True, API_REQUESTS_A_MINUTE=10**6)
    worker = patch("jobs.waiting._rest", lambda seconds: run_jobs())  # for a request that waits
    with django_db_blocker.unblock(), settings, worker, transaction.atomic():
        walk = Walk(thorough=request.param == "thorough")
        transaction.set_rollback(True)
    return walk


def assert_none(faults):
    lines = list(dict.fromkeys(map(str, faults)))
    assert not lines, "\n".join([f"{len(lines)} found:", *lines[:40]])


def fault(route):
    if not hasattr(route.view, "rule"):
        return "states no rule"
    if (right := route.right) is None:
        return "is not in RIGHTS"
    if unknown := [name for name, thing in route.parameters.items() if thing is None]:
        return f"needs {unknown} in PARAMETERS"
    wanted = set(right) if isinstance(right, dict) else right
    if route.view.rule != (SIGNED_IN if right in (CREATOR, OWNER) else wanted):
        return f"is for {wanted}, but states {route.view.rule}"
    return None


def test_a_route_without_a_rule_or_with_a_wider_one_is_found():
    def view(request): ...

    route = Route("studies:key", "studies/<slug>/key/", view)
    assert fault(route) == "states no rule"
    view.rule = {COORDINATOR, PANEL}
    assert "but states" in fault(route)


def test_every_route_states_the_rule_that_the_table_of_rights_gives_it():
    assert_none(f"{route} {fault(route)}" for route in routes() if fault(route))
    assert_none(RIGHT_TO.keys() - {route.name for route in routes()})


def test_everyone_tries_every_route(walk):
    tried = {(visit.person, visit.route) for visit in walk.visits}
    assert_none(
        f"{person.name}: {route}"
        for route in routes()
        for person in walk.world.people
        if walk.takes(person, route) and (person, route) not in tried
    )


def trespasses(visits):
    return [v for v in visits if v.refusal and (v.status not in v.refusal or v.wrote)]


def test_those_outside_a_rule_are_turned_away_and_change_nothing(walk):
    assert_none(f"{visit}, not {visit.refusal}" for visit in trespasses(walk.visits))


def test_those_inside_a_rule_reach_the_route(walk):
    visits = [visit for visit in walk.visits if not (visit.swapped or visit.refusal)]
    admitted = {(visit.person, visit.route) for visit in visits if visit.admitted}
    shown = {
        visit.route
        for visit in visits
        if visit.method == "GET" and (visit.shown or visit.status == 405)
    }
    assert_none(
        f"{person.name}: {route}"
        for route in walk.routes
        for person in walk.world.people
        if route.name not in NEVER_SHOWN
        and walk.takes(person, route)
        and (walk.thorough or route.name != "reports:changes")  # It needs a second version.
        and not (person.read_only and route.lacks("GET"))
        and any(refusal(person, route, stage) is None for stage in walk.stages)
        and not ((person, route) in admitted and route in shown)
    )


def may_only_read(visit):
    """Such a visitor is refused a change before the address is looked up."""
    posts_results = (visit.method, visit.route.name) == ("POST", "api:submissions")
    return visit.person.read_only or (posts_results and visit.person.role in (STATISTICIAN, PANEL))


def unlike_their_twins(visits):
    return [
        visit
        for visit in visits
        if visit.twin
        and (
            visit.status not in ((403, 404, 405) if may_only_read(visit) else (404, 405))
            or visit.wrote - DERIVED
            or len(set(visit.answers)) > 1
        )
    ]


def test_what_is_anothers_answers_as_what_does_not_exist(walk):
    twinned = [visit for visit in walk.visits if visit.twin]
    assert {"study", "code", "laboratory", "attachment", "query", "comment"} <= {
        visit.swapped for visit in twinned
    }
    assert_none(f"{visit}, beside {visit.twin}" for visit in unlike_their_twins(twinned))


@pytest.mark.parametrize("deed", DEEDS, ids=lambda deed: f"{deed.route}-{deed.table}")
def test_a_change_is_made_only_by_those_whose_work_it_is_and_only_to_their_own(walk, deed):
    done = [visit for visit in walk.visits if visit.deed is deed and deed.table in visit.wrote]
    assert {visit.person.role for visit in done if visit.stage == deed.stage} == set(deed.doers)
    assert_none(visit for visit in done if visit.swapped or visit.person.read_only)


def test_no_get_changes_a_record(walk):
    assert_none(visit for visit in walk.visits if visit.method == "GET" and visit.wrote - DERIVED)


def test_nothing_fails(walk):
    assert_none(
        visit for visit in walk.visits + walk.typist.visits if visit.status in range(500, 600)
    )


def test_no_page_offers_a_link_that_its_reader_may_not_follow(walk):
    assert_none(
        visit
        for visit in walk.visits
        if not visit.route and visit.method == "GET" and not visit.admitted
    )


def search(world, visits):
    """Return each mark that someone received and had not sent in the address.

    The whole list of thanks, in its order, does not count once a report has been sent.
    """
    names = [world.trial.names[code].removesuffix(MARKUP).lower() for code in world.trial.codes[3:]]
    between = r'(?:<[^>]*>|[^\w<]|zx|"(?:text|kind|items|style)"|\\u\w{4})+'
    thanks, found = re.compile(between.join(names)), []
    thanked = {SUPERVISOR: Stage.APPROVED, PANEL: Stage.REVIEW, STATISTICIAN: Stage.REVIEW}
    # A page may end within the list. Its foot and head hold the title, but no code or other mark.
    title = re.escape(world.trial.study.title.removesuffix(MARKUP).lower())
    across_pages = re.compile(rf"(?s:{title}|(?!zq|q\d\d).){{1,300}}?".join(names))
    marks_in = cache(world.marks.found_in)
    for visit in visits:
        text = visit.text
        if names[0] in text and visit.stage >= thanked.get(visit.person.role, len(Stage)):
            text = thanks.sub("", text)
            if visit.medium in ("PDF", "bundle"):
                text = across_pages.sub("", text)
        echoed = "" if visit.method == "mail" else visit.address
        found += [(visit, mark) for mark in marks_in(text) if mark.text not in echoed]
    return found


def leaks(sightings):
    return [
        (visit, mark)
        for visit, mark in sightings
        if not mark.is_for(visit.person, visit.stage)
        and mark.kind not in TOLD_BY_LINK.get(visit.route and visit.route.name, ())
    ]


@pytest.fixture(scope="module")
def sightings(walk):
    return search(walk.world, walk.visits)


def test_nobody_receives_what_they_must_not_see(walk, sightings):
    media = Counter(visit.medium for visit in walk.visits if visit.content)
    requests = sum(1 + bool(visit.twin) for visit in walk.visits if visit.method != "mail")
    print(f"{len(walk.routes)} routes, {len(walk.world.people)} visitors, {requests} requests")
    print(f"{len(walk.world.marks)} marks, sought in {dict(media)}")
    assert_none(
        f"{mark.kind} {mark.code} ({mark.text}) went to {visit}" for visit, mark in leaks(sightings)
    )


def test_a_guard_that_is_taken_down_is_noticed(walk):
    assert len(trespasses(walk.breaches)) == 2
    assert [visit.swapped for visit in unlike_their_twins(walk.breaches)] == ["code"]
    assert {
        (visit.person.role, visit.medium, mark.kind)
        for visit, mark in leaks(search(walk.world, walk.breaches))
    } >= {
        (STATISTICIAN, "page", "laboratory's name"),
        (STATISTICIAN, "Excel", "laboratory's name"),
        (SUPERVISOR, "page", "operators"),
    }


def test_the_search_finds_each_kind_of_mark_where_it_belongs(walk, sightings):
    found = {mark.kind for visit, mark in sightings if mark.is_for(visit.person, visit.stage)}
    expected = {mark.kind for mark in walk.world.marks if mark.readers.keys() & set(ROLES)}
    assert_none(expected - found)


def test_the_search_reads_every_medium(sightings):
    def media(role, kind):
        return {v.medium for v, mark in sightings if (v.person.role, mark.kind) == (role, kind)}

    assert media(PANEL, "result") >= {"page", "JSON", "PDF", "Word", "Excel", "bundle"}
    assert media(SUPERVISOR, "laboratory's name") >= {"page", "mail", "PDF", "JSON"}


def test_only_the_coordinator_sees_laboratories_in_the_order_of_the_list(walk):
    """The list is alphabetical, and so are the thanks: together they would be the key."""
    codes = [code.lower() for code in walk.world.trial.codes]
    runs = [" ".join(order[i : i + 5]) for order in (codes, codes[::-1]) for i in (0, 1)]

    def in_order(visit):
        found = re.findall(rf"\b(?:{'|'.join(codes)})\b", visit.text)
        met = " ".join(
            code for code, last in zip(found, ["", *found], strict=False) if code != last
        )
        return any(run in met for run in runs)

    ordered = [visit for visit in walk.visits if in_order(visit)]
    assert ordered
    assert_none(visit for visit in ordered if visit.person.role != COORDINATOR)


def test_whatever_anyone_enters_stays_text(walk):
    visits = {(v.content, v.kind): v for v in walk.visits + walk.typist.visits}
    faults = {fault: visit for received, visit in visits.items() for fault in mishandled(*received)}
    assert_none(f"{fault} in {visit}" for fault, visit in faults.items())


def test_every_field_that_holds_text_is_given_markup(walk):
    """Enter a new field's text in `fixtures.py` or `imported.py`, or list it in `NOT_ENTERED`."""
    excused = set(" ".join(NOT_ENTERED.values()).split())
    assert_none(sorted(text_fields().keys() - walk.planted - excused))
    assert_none(sorted(excused - (text_fields().keys() - walk.planted)))


def test_markup_reaches_every_medium_and_the_previews_and_refusals(walk):
    media = {visit.medium for visit in walk.visits if "<zx>" in visit.text}
    assert media >= {"page", "fragment", "plot", "JSON", "mail", "PDF", "Word", "Excel", "bundle"}
    echoes = [visit for visit in walk.typist.visits if escape(TYPED) in visit.page]

    def views(having):
        return {resolve(v.address.partition("?")[0]).view_name for v in echoes if having in v.page}

    print(f"{len(walk.typist.visits)} more answers; {len(views(''))} views gave typed markup back")
    assert views("letter-body") >= {"studies:question", "studies:write", "studies:invite", "remind"}
    assert views("error-summary") >= {"studies:levels", "submissions:grid", "account_login"}
    assert views("Saved meanwhile") >= {"studies:details", "reports:passage"}


def test_a_text_template_that_is_trusted_is_noticed(walk):
    (fault,) = mishandled(walk.trusting.content, walk.trusting.kind)
    assert fault.startswith("live element") and "letter-body" in walk.trusting.page


@pytest.mark.parametrize(
    ("text", "kind", "fault"),
    [
        (f"<text>{MARKUP}</text>", "image/svg+xml", "live element"),
        (f'<a title="{html.escape(MARKUP, quote=False)}">', "text/html", "live attribute"),
        (f"<a title='{html.escape(MARKUP, quote=False)}'>", "text/html", "live attribute"),
        (f"<p>{escape(escape(MARKUP))}</p>", "text/html", "escaped twice"),
        (escape(MARKUP), "text/plain", "escaped in plain text"),
    ],
)
def test_each_way_to_mishandle_markup_is_noticed(text, kind, fault):
    assert [found.partition(":")[0] for found in mishandled(text.encode(), kind)] == [fault]
