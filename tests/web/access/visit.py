"""One request or mail, and what its reader received."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from tests.web.access.expected_access import Deed
from tests.web.access.fixtures import Person
from tests.web.access.markers import Stage
from tests.web.access.routes import Route
from tests.web.access.texts import medium_of, text_of

SIGN_IN = "sign in"
_CHANGING = re.compile(r'(csrfmiddlewaretoken" value=|X-CSRFToken": )"\w+"|term-\w{8}')


@dataclass(eq=False)
class Visit:
    person: Person
    stage: Stage
    method: str  # or "mail"
    address: str
    status: object = 200
    content: bytes = b""
    beside: str = ""  # headers, and messages for the next page
    kind: str = "text/plain"  # the media type
    wrote: set = field(default_factory=set)  # tables
    error: str = ""
    route: Route = None
    refusal: set = None
    deed: Deed = None
    swapped: str = ""  # the thing that was another's
    twin: "Visit" = None  # the same request for something that does not exist

    def __str__(self):
        where = f"{self.person.name}, {self.stage.name}: {self.method} {self.address}"
        data = f" {self.deed.data}" if self.deed else ""
        return f"{where}{data} → {self.status} {self.error}{' '.join(sorted(self.wrote))}"

    @cached_property
    def text(self):
        return f"{text_of(self.beside.encode())}\n{text_of(self.content)}"

    @property
    def medium(self):
        return "mail" if self.method == "mail" else medium_of(self.content)

    @property
    def page(self):
        return self.content.decode() if self.kind.startswith("text/html") else ""

    @property
    def shown(self):
        return self.status in (200, 201, 202, 204)

    @property
    def admitted(self):
        return self.status not in (SIGN_IN, 403, 404, 405)

    def answer(self, *echoes):
        """Return the answer, but for what differs each time and what the request itself said."""
        body = self.content.decode(errors="backslashreplace")
        text = _CHANGING.sub("", f"{self.status} {self.beside} {body}")
        for echo in echoes:
            text = re.sub(rf"\b{re.escape(str(echo))}\b", "", text)
        return re.sub(r"Content-Length.*|Expires.*", "", text)


def mailed(message, person, stage):
    visit = Visit(person, stage, "mail", message.subject)
    visit.content = f"{message.subject}\n{message.body}".encode()
    visit.beside = str(message.message().items())
    return visit
