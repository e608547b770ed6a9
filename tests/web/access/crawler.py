"""Requests every route as every person at every stage of a study, and records the responses."""

import html
import re
from collections import Counter
from http.cookies import SimpleCookie
from unittest.mock import patch
from urllib.parse import parse_qs, urljoin, urlsplit
from uuid import UUID, uuid4

from django.contrib.messages import get_messages
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.template.backends.django import Template
from django.test import Client
from django.urls import resolve, reverse

from config.templating import TextTemplate
from studies.permissions import Access
from tests.web.access.expected_access import (
    ANYONE,
    BODIES,
    CREATOR,
    DEEDS,
    NEVER_SHOWN,
    OWNER,
    SIGNED_IN,
)
from tests.web.access.fixtures import World
from tests.web.access.form_filler import Typist
from tests.web.access.markers import ADMINISTRATOR, COORDINATOR, PANEL, ROLES, SUPERVISOR, Stage
from tests.web.access.markup import planted_fields
from tests.web.access.routes import filled, routes, things_in
from tests.web.access.visit import SIGN_IN, Visit, mailed
from tests.web.factories import run_jobs, signed_in

BOTH = ("GET", "POST")
# What the quick walk reads again in each stage once a report has been sent.
READ_AGAIN = {
    "reports:read",
    "reports:feedback",
    "reports:preview",
    "reports:remarks",
    "reports:version",
    "reports:report",
    "api:submission",
    "precision:questions",
}
ONLY_IN_DRAFT = {"studies:design", "studies:open", "studies:planner"}
BOOKKEEPING = {"cache", "django_session", "accounts_token"}  # a token notes when it was last used
_WRITE = re.compile(r'(INSERT(?: OR IGNORE)? INTO|UPDATE|DELETE FROM) "?(\w+)')
_LINK = re.compile(r'(href|src|hx-get)="([/?][^"#]*)(?![^>]*hx-include)|"(http://[^/"]+/api/[^"]*)')


def refusal(person, route, stage):
    """Return the answers with which a person must be turned away, or None if they are let in."""
    right = route.right
    if right == ANYONE:
        return None
    if person.user is None or (person.token and not route.in_api):
        return {SIGN_IN}
    if right == SIGNED_IN:
        return None
    if right == ADMINISTRATOR:
        return None if person.role == ADMINISTRATOR else {403}
    if person.elsewhere and right in (CREATOR, OWNER):
        return {403}
    if right == CREATOR:
        return None if person.user.may_create_studies else {403}
    if right == OWNER:
        return None if person.role == COORDINATOR else {404, 405}
    if person.role not in ROLES:
        return {404}
    if person.role not in right:
        return {403}
    return None if stage in right[person.role] else {403, 404}


def _body(route, data):
    data = data or BODIES.get(route.name, {})
    if "file" in data:
        return {"data": data | {"file": SimpleUploadedFile("results.csv", data["file"].encode())}}
    return {"data": data, "content_type": "application/json"} if route.in_api else {"data": data}


class Things(dict):
    """Whatever does not exist yet is asked for all the same."""

    def __missing__(self, name):
        return UUID(int=1) if name.endswith("file") else 987_654_321


class Walk:
    """`thorough` takes the whole cross product. Otherwise each role tries each route once, with
    one other visitor in turn, and only those who are kept blind read theirs again.
    """

    def __init__(self, *, thorough):
        self.thorough, self.visits, self._done = thorough, [], Counter()
        self.routes = [r for r in routes() if r.right and None not in r.parameters.values()]
        self.stages = [stage for stage in Stage if thorough or stage <= Stage.AMENDING]
        mail.outbox = []
        self.world = World()
        self._clients = {each: self._client(each) for each in self.world.people}
        self.typist, self.planted = Typist(self._clients), set()
        for stage in self.stages:
            self.stage, start = stage, len(self.visits)
            self.world.move_to(self.stage)
            own, self._rivals, self._foreign = self.world.things()
            self._things = Things(own)
            for number, route in enumerate(self.routes):
                for turn, person in enumerate(self.world.people, number):
                    if self.takes(person, route):
                        self._try(person, route, turn)
            self._do_deeds()
            self._read_mail()
            for visit in self.visits[start:]:
                if visit.method == "GET" and visit.shown and not visit.person.token:
                    self.typist.fill_in(visit)
            self.planted |= planted_fields()
        self.breaches, self.trusting = self._breach(), self._trust_text_templates()
        for person, address in self.world.left_to_browse():
            self.typist.browse(person, self.stage, address)
        self.planted |= planted_fields()

    def _trust_text_templates(self):
        """Let their output pass for HTML, as Django would, and return a visit to a preview."""
        address = reverse("studies:question", args=[self._things[n] for n in ("study", "question")])
        with patch.object(TextTemplate, "render", Template.render):
            self._visit(self.world.people[0], "GET", address)
        return self.visits.pop()

    def _breach(self):
        """Take down two guards, and return visits that the tests must object to."""
        start, by_name = len(self.visits), {route.name: route for route in self.routes}
        statistician, supervisor = (self.world.people[index] for index in (1, 3))
        with patch.object(Access, "acting_as", lambda access, *roles: access.memberships[0]):
            for name in ("studies:key", "studies:key_workbook"):
                route = by_name[name]
                self._turn_away(
                    statistician, route, "GET", refusal(statistician, route, self.stage)
                )
        with (
            patch.object(Access, "acting_for", lambda access, _: access.memberships[0]),
            patch.object(
                Access, "named_laboratories", lambda access: access.study.laboratories.all()
            ),
        ):
            self._swap(supervisor, by_name["submissions:receipt"], "code", ["GET"])
        self.visits, breaches = self.visits[:start], self.visits[start:]
        return breaches

    def takes(self, person, route):
        """A token opens no page, so only the strongest is tried there."""
        if person.token and not route.in_api and person.name != "coordinator's token":
            return False
        if self.thorough or person in self._regulars(route):
            return True
        others = [
            each
            for each in self.world.people
            if each not in self._regulars(route) and (route.in_api or not each.token)
        ]
        return person == others[self.routes.index(route) % len(others)]

    def _regulars(self, route):
        people = self.world.people
        if isinstance(route.right, dict):
            return [p for p in people if p.role in ROLES and bool(p.token) == route.in_api]
        chosen = ADMINISTRATOR if route.right == ADMINISTRATOR else COORDINATOR
        return [p for p in people if p.name in (chosen, SUPERVISOR)]

    @staticmethod
    def _client(person):
        client = signed_in(person.user) if person.user and not person.token else Client()
        client.raise_request_exception = False
        return client, client.cookies.output(header="", sep=";", attrs=["none"])

    def _first(self, *what, times=1):
        """Say whether something is still to be done: once a walk or, if thorough, once a stage."""
        key = (self.stage if self.thorough else None, *what)
        self._done[key] += 1
        return self._done[key] <= times

    def _try(self, person, route, turn):
        there = all(thing in self._things for thing in route.needs)
        if refusals := refusal(person, route, self.stage):
            for method in self._methods_due(person, route, turn, refusals, there):
                self._turn_away(person, route, method, refusals)
        elif self.thorough or (there and self._is_due(person, route)):
            self._enter(person, route, there)

    def _methods_due(self, person, route, turn, refusals, there):
        if self.thorough:  # An amendment goes through the same states, so members suffice there.
            return BOTH if self.stage <= Stage.APPROVED or person.role in ROLES else []
        if there and self.stage >= turn % 5 and self._first("refused", person, route):
            return [BOTH[turn % 2]]
        # What is shut only for a time is tried just before it opens.
        last = refusals == {403, 404} and not refusal(person, route, self.stage + 1)
        return ["GET"] if there and last else []

    def _turn_away(self, person, route, method, refusals):
        visit = self._visit(person, method, route.address(self._things), route=route)
        visit.refusal = refusals | {405} if route.lacks(method) else refusals
        if refusals == {404} and method == "GET" and route.parameters:
            name = next(iter(route.parameters.values()))
            if self._first("twin", person, route if self.thorough else name):
                self._add_twin(visit, name, self._things[name])

    def _is_due(self, person, route):
        if route.name.startswith(("reports:", "analysis:")) and self.stage < Stage.ANALYSIS:
            return False
        if not self._done["reached", person, route]:  # A draft holds little to find.
            return self.stage > Stage.DRAFT or route.name in ONLY_IN_DRAFT
        if self.stage > Stage.ANALYSIS:
            return route.name in READ_AGAIN
        blind = person.role in (PANEL, SUPERVISOR) and isinstance(route.right, dict)
        return blind and self.stage == Stage.ANALYSIS

    def _enter(self, person, route, there):
        address = route.address(self._things)
        visit = self._read(person, address, route=route)
        posted = None
        if self.thorough or visit.status == 405:
            posted = self._visit(person, "POST", address, route=route)
        leads_on = route.name in NEVER_SHOWN
        if not (
            visit.shown
            or leads_on
            or (visit.status == 405 and (posted.admitted or person.read_only))
        ):
            return
        self._done["reached", person, route] += 1
        if there and self._first("entered", person, route):
            if self.thorough and visit.medium == "page" and isinstance(route.right, dict):
                self._read(person, address, route=route, htmx=True)
            for name in route.needs:
                if not (
                    self.thorough
                    or self._first("swapped", name, person.role, route.view.__module__)
                ):
                    continue
                self._swap(
                    person,
                    route,
                    name,
                    BOTH if self.thorough else [posted.method if visit.status == 405 else "GET"],
                )

    def _read(self, person, address, **more):
        """Fetch it until the workers have made all of it. Then go where it leads."""
        for _ in range(6):
            visit = self._visit(person, "GET", address, **more)
            if "jobs_job" not in visit.wrote:
                break
            run_jobs()
        if visit.shown and person.role in ROLES and person.role != COORDINATOR:
            self._follow_links(visit)
        return visit

    def _follow_links(self, visit):
        if visit.medium not in ("page", "fragment", "JSON"):
            return
        for attribute, link, in_json in _LINK.findall(visit.content.decode()):
            parts = urlsplit(urljoin(visit.address, html.unescape(link or in_json)))
            if parts.path.startswith("/static/"):
                continue
            found, htmx = resolve(parts.path), attribute == "hx-get"
            if not (parts.query or htmx or found.kwargs.keys() & {"number", "format", "slot"}):
                continue  # The walk goes there anyway.
            kind = (
                found.view_name,
                found.kwargs.get("format"),
                htmx,
                *sorted(parse_qs(parts.query)),
            )
            address = f"{parts.path}?{parts.query}".rstrip("?")
            if self._first("link", visit.person, address) and self._first(
                "kind of link", visit.person, kind, times=5 if self.thorough else 1
            ):
                self._read(visit.person, address, htmx=htmx)

    def _swap(self, person, route, name, methods, deed=None):
        """Ask for another study's thing under this study's address, and for the rival's."""
        others = [self._foreign, self._rivals] if person.role == SUPERVISOR else [self._foreign]
        for value in (each[name] for each in others if name in each):
            if value == self._things[name] or route.right in (ANYONE, ADMINISTRATOR):
                continue
            if name == "report" and value < self._things.get(name, 0):
                continue  # Each study counts its own versions, so this one has that number too.
            if name == "first level":
                continue  # A name is no id: it is looked up among this study's own levels.
            for method in methods:
                visit = self._with(person, route, method, name, value, deed)
                visit.swapped = name
                if not deed:
                    self._add_twin(visit, name, value)

    def _add_twin(self, visit, name, value):
        missing = Things()[name]
        visit.twin = twin = self._with(visit.person, visit.route, visit.method, name, missing)
        self.visits.pop()
        visit.answers = [each.answer(value, missing) for each in (visit, twin)]

    def _with(self, person, route, method, name, value, deed=None):
        things = Things(self._things | {name: value})
        data = filled(deed.data, things) if deed else None
        return self._visit(person, method, route.address(things), data, route=route, deed=deed)

    def _do_deeds(self):
        by_name = {route.name: route for route in self.routes}
        for deed in DEEDS:
            route = by_name[deed.route]
            if not (self.thorough or deed.stage == self.stage):
                continue
            for person in self.world.people:
                if person.role in ROLES and (route.in_api or not person.token):
                    self._with(person, route, "POST", "", "", deed)
                    for name in things_in(deed.data) if person.role in deed.doers else ():
                        self._swap(person, route, name, ["POST"], deed)

    def _read_mail(self):
        run_jobs()
        for message in mail.outbox:
            readers = map(self.world.addressee, message.recipients())
            self.visits += [mailed(message, person, self.stage) for person in readers]
        mail.outbox = []

    def _visit(self, person, method, address, data=None, *, htmx=False, **more):
        """Make one request. What a post changes is noted, and then undone."""
        visit = Visit(person, self.stage, method, address, **more)
        client, cookies = self._clients[person]
        client.cookies = SimpleCookie(cookies)
        headers = {"HX-Request": "true"} if htmx else {}
        if person.token:
            headers["Authorization"] = f"Bearer {person.token}"

        def note_writes(execute, sql, parameters, many, context):
            result = execute(sql, parameters, many, context)
            write = _WRITE.match(sql)
            if write and (write[1].startswith("INSERT") or context["cursor"].rowcount):
                visit.wrote |= {write[2]} - BOOKKEEPING
            return result

        with transaction.atomic(), connection.execute_wrapper(note_writes):
            if method == "GET":
                response = client.get(address, headers=headers)
            else:
                headers["Idempotency-Key"] = str(uuid4())
                response = client.post(address, headers=headers, **_body(visit.route, data))
            visit.content, visit.kind = response.getvalue(), response.get("Content-Type", "")
            transaction.set_rollback(method != "GET")
        to_sign_in = response.get("Location", "").startswith(reverse("account_login") + "?next=")
        visit.status = (
            SIGN_IN if to_sign_in or response.status_code == 401 else response.status_code
        )
        visit.error = repr(response.exc_info[1]) if response.exc_info else ""
        lines = [f"{name}: {value}" for name, value in response.headers.items()]
        visit.beside = "\n".join([*lines, *map(str, get_messages(response.wsgi_request))])
        self.visits.append(visit)
        return visit
