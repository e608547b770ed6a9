"""Parsing a page's forms, and filling them with HTML markup."""

from dataclasses import dataclass, field
from html.parser import HTMLParser

from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.conflicts import EDITION
from tests.web.access.markup import ADDRESS, MARKUP, workbook
from tests.web.factories import PASSWORD

TYPED = f"Typed{MARKUP}"
_TABLE = [["lab", "level", "value", TYPED], *[[f"{n}{TYPED}", TYPED, n, TYPED] for n in (1, 2)]]
_USABLE = "xlsx", workbook({f"{n}{TYPED}": _TABLE for n in (1, 2)})
_UNUSABLE = "csv", f"lab,level,value\n{TYPED},{TYPED},1\n{TYPED},{TYPED},{TYPED}\n".encode()


@dataclass
class Form:
    controls: list = field(default_factory=list)  # the attributes of each, with its `type`
    buttons: list = field(default_factory=list)  # what each adds to the data
    targets: list = field(default_factory=list)  # method, address, and whether htmx sends it

    @property
    def takes_text(self):
        return any(control["type"] not in ("hidden", "checkbox") for control in self.controls)

    def attempts(self):
        """Yield data that are refused, that may be accepted, and that conflict with another's."""
        yield self._filled(sensibly=False)
        yield self._filled(sensibly=True)
        if editions := [c["name"] for c in self.controls if c["name"].endswith(EDITION)]:
            yield self._filled(sensibly=True, anew=True) | dict.fromkeys(editions, "stale")

    def _filled(self, *, sensibly, anew=False):
        """Put markup wherever words are wanted, or else into every control."""
        data = {}
        for control in self.controls:
            name, kind = control["name"], control["type"]
            if kind == "file":
                ending, content = _USABLE if sensibly else _UNUSABLE
                value = SimpleUploadedFile(f"{TYPED}.{ending}", content)
            elif kind == "hidden":
                value = control.get("value") or ""
            else:
                value = _sensible(control, anew) if sensibly else TYPED
            if kind not in ("radio", "option"):
                data.setdefault(name, []).append(value)
            elif not data.get(name) or (value and control.keys() & {"checked", "selected"}):
                data[name] = value
        return data


def _sensible(control, anew):
    kind, value = control["type"], control.get("value") or ""
    if kind == "password":
        return PASSWORD
    if "email" in (kind, control.get("inputmode")):
        return ADDRESS.format("typed")
    if kind in ("text", "search", "textarea") and "inputmode" not in control:
        return TYPED + value[:3] if anew or not value else value
    return value or ("on" if kind == "checkbox" else "")


class _Page(HTMLParser):
    def __init__(self):
        super().__init__()
        self.forms, self.form, self.select = {}, None, None

    def named(self, name):
        return self.forms.setdefault(name, Form())

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.form = self.named(given.get("id") or len(self.forms))
            method = given.get("method", "get").upper()
            self.form.targets.append((method, given.get("action", ""), False))
        elif tag == "select":
            self.select = given
        elif tag == "option":
            given = self.select | given
        included = given.get("hx-include", "")
        owner = given.get("form") or (included[1:] if included.startswith("#") else "")
        if not (form := self.named(owner) if owner else self.form):
            return
        if tag == "form" or included:
            sent = [method for method in ("get", "post") if f"hx-{method}" in given]
            form.targets += [(method.upper(), given[f"hx-{method}"], True) for method in sent]
        if tag == "button" and given.get("type") != "button":
            form.buttons.append({given["name"]: given.get("value", "")} if "name" in given else {})
        elif tag in ("input", "textarea", "option") and "name" in given:
            form.controls.append({"type": "text" if tag == "input" else tag} | given)

    def handle_endtag(self, tag):
        if tag == "form":
            self.form = None


def forms_in(page):
    parser = _Page()
    parser.feed(page)
    return list(parser.forms.values())
