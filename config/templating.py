"""Two template engines: one for pages, and one for mail and other plain text.

Django marks whatever a template renders as safe HTML. A text template does not escape, so its
output would carry users' markup into any page that showed it. Here it is an ordinary string,
which a page escapes, and neither engine can load, include or extend the other's templates.
"""

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest
from django.template import Origin
from django.template.backends.django import DjangoTemplates, Template
from django.template.loaders import cached


class Loader(cached.Loader):
    """Finds .txt templates for an engine that does not escape, and all others for one that does."""

    def get_template_sources(self, template_name: str) -> Iterator[Origin]:
        if template_name.lower().endswith(".txt") != self.engine.autoescape:
            yield from super().get_template_sources(template_name)

    def get_contents(self, origin: Origin) -> str:
        """In a text template, a backslash at the end of a line joins the next line to it."""
        source: str = super().get_contents(origin)
        return source if self.engine.autoescape else source.replace("\\\n", "")


class TextTemplate(Template):
    def render(self, context: Any = None, request: HttpRequest | None = None) -> Any:
        return str.__str__(super().render(context, request))  # `str()` would keep it marked safe.


class TextTemplates(DjangoTemplates):
    def from_string(self, template_code: str) -> TextTemplate:
        return TextTemplate(super().from_string(template_code).template, self)

    def get_template(self, template_name: str) -> TextTemplate:
        return TextTemplate(super().get_template(template_name).template, self)
