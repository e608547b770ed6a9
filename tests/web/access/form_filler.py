"""Follows every kind of link, and submits HTML markup in every kind of form.

That reaches what the routes' bare addresses do not: previews, refusals, and what comes after a
form is accepted. Whatever a form changes is undone.
"""

import html
import re
from collections import Counter
from http.cookies import SimpleCookie
from urllib.parse import parse_qs, urljoin, urlsplit

from django.core import mail
from django.db import transaction
from django.urls import resolve

from jobs.lifecycle import perform
from jobs.models import Job, Queue
from tests.web.access.forms import forms_in
from tests.web.access.visit import Visit, mailed
from tests.web.factories import run_jobs

_LINK = re.compile(r'(href|src|hx-get)="([/?][^"#]*)(?![^>]*hx-include)')
_CONTROL = re.compile(r'<textarea|<select|<input(?! type="hidden")')
_DOCUMENT = re.compile(r"\.(pdf|docx|xlsx|zip|png)$|/(pdf|png)/?$")  # slow, and the walk has them


class Typist:
    def __init__(self, clients):
        self.visits, self._clients, self._done = [], clients, Counter()

    def _first(self, *what, times=1):
        self._done[what] += 1
        return self._done[what] <= times

    def browse(self, person, stage, start):
        """Read one page of each kind that can be reached from `start` and lies below it."""
        waiting = [(start, False)]
        for address, htmx in waiting:
            visit = self._request(person, stage, "GET", address, htmx=htmx)
            if Job.objects.filter(state=Job.State.QUEUED).exists():
                run_jobs()
                visit = self._request(person, stage, "GET", address, htmx=htmx)
            self.fill_in(visit)
            for attribute, link in _LINK.findall(visit.page):
                address = urljoin(visit.address, html.unescape(link))
                parts, htmx = urlsplit(address), attribute == "hx-get"
                if not parts.path.startswith(start) or _DOCUMENT.search(parts.path):
                    continue
                kind = (resolve(parts.path).view_name, htmx, *sorted(parse_qs(parts.query)))
                if self._first(person, start, address, htmx) and self._first(
                    person, start, kind, times=2 if parts.query else 1
                ):
                    waiting.append((address, htmx))

    def fill_in(self, visit):
        """Send each form of a page that is of a new kind, in each way that the page offers."""
        for method, address, htmx, form, button in list(self._new_forms(visit)):
            for data in form.attempts():
                with transaction.atomic():
                    self._send(visit, method, address, data | button, htmx)
                    transaction.set_rollback(True)

    def _new_forms(self, visit):
        for form in forms_in(visit.page) if _CONTROL.search(visit.page) else ():
            names = frozenset(re.sub(r"[-_].*\d.*", "", each["name"]) for each in form.controls)
            for method, action, htmx in form.targets if form.takes_text else ():
                address = urljoin(visit.address, action).partition("#")[0]
                view = resolve(urlsplit(address).path).view_name
                for button in form.buttons or [{}]:
                    if self._first(view, names, htmx, re.sub(r"\d+", "", str(button))):
                        yield method, address, htmx, form, button

    def _send(self, page, method, address, data, htmx):
        who, latest = (page.person, page.stage), Job.objects.order_by("pk").last().pk
        visit = self._request(*who, method, address, data, htmx)
        quick = Job.objects.filter(pk__gt=latest, queue__in=[Queue.MAIL, Queue.FILES])
        if jobs := list(quick.values_list("pk", flat=True)):
            before = len(mail.outbox)
            for job in jobs:
                perform(job)
            self.visits += [mailed(message, *who) for message in mail.outbox[before:]]
            del mail.outbox[before:]
            visit = self._request(*who, "GET", visit.address)
        if method == "POST":
            self.fill_in(visit)

    def _request(self, person, stage, method, address, data=None, htmx=False):
        client, cookies = self._clients[person]
        client.cookies = SimpleCookie(cookies)
        headers = {"HX-Request": "true"} if htmx else {}
        response = getattr(client, method.lower())(address, data, headers=headers, follow=True)
        query = response.request.get("QUERY_STRING")
        address = response.wsgi_request.path + (f"?{query}" if query else "")
        visit = Visit(person, stage, method, address, response.status_code, response.getvalue())
        visit.kind = response.get("Content-Type", "")
        visit.error = repr(response.exc_info[1]) if response.exc_info else ""
        self.visits.append(visit)
        return visit
