"""Instructions for overriding the reader, worded for the command, Python, the API or a page."""

import json
import re
import shlex
from collections.abc import Sequence
from typing import NamedTuple

from ringtrial.reading.outcome import ColumnRole
from ringtrial.reading.typography import listing, quote

# The browser's controls, by the choice that each makes.
CONTROLS = {
    "sheet": "Sheet",
    "sheets_are": "Each sheet or file is",
    "header_row": "Row of the headings",
    "columns_are": "Each column of results is",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
    "design": "How were the results obtained?",
}
ROLE_TITLES = {
    ColumnRole.LAB: "Laboratory",
    ColumnRole.CODE: "Sample code",
    ColumnRole.LEVEL: "Level",
    ColumnRole.MEASURAND: "Measurand",
    ColumnRole.SAMPLE: "Sample, day or test",
    ColumnRole.REPLICATE: "Replicate",
    ColumnRole.VALUE: "Results",
    ColumnRole.UNIT: "Unit",
    ColumnRole.IGNORED: "Not used",
}


class Assignment(NamedTuple):
    """A role for a column. `name` is its heading, or its letter where that is clearer."""

    name: str
    letter: str
    role: ColumnRole
    measurand: str = ""  # of a column of results

    @property
    def role_name(self) -> str:
        if self.measurand:
            return f"{self.role}:{self.measurand}"
        return "ignore" if self.role is ColumnRole.IGNORED else self.role.value

    @property
    def title(self) -> str:
        return f"Results of {self.measurand}" if self.measurand else ROLE_TITLES[self.role]


class Interface:
    """The command line. `assign` and `choose` return an instruction that can end a sentence."""

    def noun(self, role: ColumnRole) -> str:
        """Return what messages call a label in this role."""
        return role.noun

    def plural(self, role: ColumnRole) -> str:
        return role.plural

    def assign(self, assignments: Sequence[Assignment]) -> str:
        flags = (f"--column {_shell(f'{a.name}={a.role_name}')}" for a in assignments)
        return f"add {' '.join(flags)}"

    def choose(self, choice: str, value: str | int, title: str = "") -> str:
        """`title` is what the browser calls the value."""
        return f"add --{choice.replace('_', '-')} {_shell(str(value))}"


class _Python(Interface):
    def assign(self, assignments: Sequence[Assignment]) -> str:
        roles = {each.name: each.role_name for each in assignments}
        return f"pass columns={json.dumps(roles, ensure_ascii=False)}"

    def choose(self, choice: str, value: str | int, title: str = "") -> str:
        return f"pass {choice}={json.dumps(value, ensure_ascii=False)}"


class _Api(Interface):
    def assign(self, assignments: Sequence[Assignment]) -> str:
        fields = [f"“{each.name}={each.role_name}”" for each in assignments]
        return f"send {listing(fields, most=20)} as `column`"

    def choose(self, choice: str, value: str | int, title: str = "") -> str:
        return f"send “{value}” as `{choice}`"


class _Browser(Interface):
    def assign(self, assignments: Sequence[Assignment]) -> str:
        steps = [f"“{each.title}” for column {each.letter}" for each in assignments]
        return f"choose {listing(steps, most=20)}"

    def choose(self, choice: str, value: str | int, title: str = "") -> str:
        if choice == "header_row":
            return f"type {value} under “{CONTROLS[choice]}”"
        return f"choose {quote(title or str(value))} under “{CONTROLS[choice]}”"


COMMAND, PYTHON, API, BROWSER = Interface(), _Python(), _Api(), _Browser()


def _shell(text: str) -> str:
    """Prefer double quotation marks, which Windows understands too."""
    if re.fullmatch(r"[\w=:.,+/-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
