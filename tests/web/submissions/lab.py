"""A test client for one laboratory's pages, which acts as a browser without scripts."""

import json
from html.parser import HTMLParser
from io import BytesIO

import openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction

from studies.models import Role, State
from studies.states import lock, move
from tests.web.factories import signed_in

DESIGNS = {
    "uniform": {},
    "coded": {"coded_replicates": True},
    "split": {"design": "split", "samples": 2, "replicates": 1},
    "heterogeneous": {"design": "heterogeneous", "samples": 2},
    "determinations": {"design": "determinations", "samples": 2, "replicates": 3},
    "nested": {"design": "nested", "samples": 3},
    "staggered": {"design": "staggered", "replicates": 3},
}


class Inputs(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.found = []
        self.feed(response.text)

    def handle_starttag(self, tag, attributes):
        if tag == "input":
            self.found.append(dict(attributes))

    @property
    def cells(self):
        """The grid's fields, by what a screen reader calls them."""
        return {each["aria-label"]: each for each in self.found if "aria-label" in each}

    def value(self, name):
        return next(each["value"] for each in self.found if each.get("name") == name)


class Lab:
    def __init__(self, cast, code="1", user=None):
        self.cast, self.laboratory = cast, cast.laboratory(code)
        self.user = user or cast.supervisor(code)
        self.client = signed_in(self.user)
        self.url = cast.url(f"results/{code}/")

    def get(self, page="", **query):
        return self.client.get(self.url + page, query, follow=True)

    def post(self, page, data):
        return self.client.post(self.url + page, data, follow=True)

    def code(self, level, **place):
        return self.laboratory.samples.get(level__name=level, replaced_by=None, **place).code

    def form(self, *values):
        """Open the grid, and return what it would post with these values; None leaves a cell."""
        inputs = Inputs(self.get("enter/"))
        data = {cell["name"]: cell["value"] for cell in inputs.cells.values()}
        data |= {
            name: value for name, value in zip(data, values, strict=False) if value is not None
        }
        return data | {"seen": inputs.value("seen")}

    def entered(self):
        """Return the grid's entries, by what a screen reader calls them."""
        return {label: cell["value"] for label, cell in Inputs(self.get("enter/")).cells.items()}

    def type(self, *values):
        return self.post("enter/", self.form(*values))

    def describe(self, **texts):
        seen = self.get("details/").context["seen"]
        texts = {name.replace("why_", "why-"): text for name, text in texts.items()}
        return self.post("details/", json.loads(seen) | texts | {"seen": seen})

    def submit(self, reason=""):
        seal = Inputs(self.get("check/")).value("seal")
        return self.post("check/", {"seal": seal, "reason": reason})

    def upload(self, content, name="results.csv"):
        content = content.encode() if isinstance(content, str) else content
        return self.post("upload/", {"file": SimpleUploadedFile(name, content)})

    def confirm(self, shown):
        address = shown.wsgi_request.get_full_path()
        return self.client.post(address, {"seal": Inputs(shown).value("seal")}, follow=True)

    def template(self):
        return openpyxl.load_workbook(BytesIO(self.get("template/").getvalue()))

    def results(self, *names):
        """The latest version, by level, sample and replicate."""
        return {
            (r.level.name, r.sample, r.replicate): (
                tuple(getattr(r, name) for name in names) if names else str(r.value)
            )
            for r in self.laboratory.submissions.last().results.order_by("pk")
        }


def fill(book, values):
    """Return the workbook's bytes with these values in its open cells."""
    free = [cell for row in book["Results"].rows for cell in row if not cell.protection.locked]
    for cell, value in zip(free, values, strict=True):
        cell.value = value
    book.save(saved := BytesIO())
    return saved.getvalue()


@transaction.atomic
def close(cast):
    move(lock(cast.study), cast.study.memberships.get(role=Role.COORDINATOR), State.ANALYSIS)
