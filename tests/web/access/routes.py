"""Every route of the URL configuration, and how its address is filled in."""

import json
import re
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import urlencode

from django.urls import URLResolver, get_resolver, reverse

from tests.web.access.expected_access import PARAMETERS, QUERIES, RIGHT_TO


@dataclass(frozen=True)
class Route:
    name: str
    pattern: str  # with each parameter as <name>
    view: object

    def __str__(self):
        return f"{self.name} (/{self.pattern})"

    @property
    def right(self):
        return RIGHT_TO.get(self.name)

    @property
    def in_api(self):
        return self.pattern.startswith("api/")

    def lacks(self, method):
        """The API says that a method is not allowed before it asks for whom."""
        return method not in getattr(self.view, "rules", [method])

    @cached_property
    def parameters(self):
        """Return which thing fills each parameter, or None where that is not known."""
        found = {}
        for before, name in re.findall(r"([\w-]*/)?<(\w+)>", self.pattern):
            keys = (f"{self.name} <{name}>", f"{before}<{name}>", f"<{name}>")
            found[name] = next((PARAMETERS[key] for key in keys if key in PARAMETERS), None)
        return found

    @property
    def needs(self):
        return [*self.parameters.values(), *things_in(QUERIES.get(self.name, {}))]

    def address(self, things):
        arguments = {name: things[thing] for name, thing in self.parameters.items()}
        query = urlencode(filled(QUERIES.get(self.name, {}), things))
        return reverse(self.name, kwargs=arguments) + (query and f"?{query}")


def things_in(data):
    return re.findall(r"{([a-z' ]+)}", json.dumps(data))


def filled(data, things):
    if isinstance(data, dict):
        return {name: filled(item, things) for name, item in data.items()}
    return data.format_map(things) if isinstance(data, str) else [filled(x, things) for x in data]


def routes(resolver=None, path="", namespace=""):
    for each in (resolver or get_resolver()).url_patterns:
        pattern = re.sub(r"\(\?P(<\w+>)[^)]*\)", r"\1", str(each.pattern).strip("^$"))
        pattern = path + re.sub(r"<\w+:", "<", pattern)
        if isinstance(each, URLResolver):
            inner = f"{each.namespace}:" if each.namespace else ""
            yield from routes(each, pattern, namespace + inner)
        else:
            yield Route(f"{namespace}{each.name}", pattern, each.callback)
