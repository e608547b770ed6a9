"""The form that overrides how a file is read. Its values come in the query string."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms

from ringtrial.engine.errors import InputError
from ringtrial.reading import ColumnRole, ReadOptions, Understanding
from ringtrial.reading.choices import parse_role
from ringtrial.reading.remedies import CONTROLS, ROLE_TITLES

AUTOMATIC = ("", "Automatic")
MARKS = [
    AUTOMATIC,
    ("point", "Point: 1.234 is a little over 1"),
    ("comma", "Comma: 1,234 is a little over 1"),
]
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "windows-1252": "Western European",
    "windows-1250": "Central European",
    "windows-1251": "Cyrillic",
    "windows-1253": "Greek",
    "windows-1254": "Turkish",
    "windows-1255": "Hebrew",
    "windows-1256": "Arabic",
    "windows-1257": "Baltic",
    "windows-1258": "Vietnamese",
    "cp874": "Thai",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
    "macintosh": "Western European (old Mac)",
    "cp850": "Western European (DOS)",
}
_NAMED = (
    ColumnRole.MEASURAND,
    ColumnRole.LEVEL,
    ColumnRole.LAB,
    ColumnRole.SAMPLE,
    ColumnRole.REPLICATE,
)


def _select(choice: str, options: Sequence[tuple[str, str]]) -> forms.ChoiceField:
    return forms.ChoiceField(label=CONTROLS[choice], choices=[AUTOMATIC, *options], required=False)


class _Names(forms.MultipleChoiceField):
    def valid_value(self, value: str) -> bool:
        return True  # The reader says which sheets there are.


class ChoicesForm(forms.Form):
    """Options for the reader. Invalid values are ignored.

    A column is named by its place, `column-2`, or by its heading, `heading-DON`, which holds for
    every table of several.
    """

    sheet = forms.CharField(
        label=CONTROLS["sheet"], required=False, strip=False, widget=forms.Select
    )
    sheets_are = _select("sheets_are", [(role.value, ROLE_TITLES[role]) for role in _NAMED])
    header_row = forms.IntegerField(
        label=CONTROLS["header_row"],
        min_value=0,
        max_value=100_000,
        required=False,
        widget=forms.TextInput({"inputmode": "numeric"}),
    )
    columns_are = _select("columns_are", [(role.value, ROLE_TITLES[role]) for role in _NAMED])
    decimal = _select("decimal", MARKS[1:])
    encoding = _select("encoding", list(ENCODINGS.items()))
    sheets = _Names(
        label="Sheets to read",
        help_text="If none is ticked, all that hold results are read.",
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def chosen(self) -> ReadOptions:
        self.is_valid()
        columns: dict[int | str, str] = {}
        for name, role in self.data.items():
            found = re.fullmatch("column-([0-9]{1,5})|heading-(.{1,2000})", name)
            if found and _is_role(role):
                columns[int(found[1]) if found[1] else found[2]] = role
        options: dict[str, Any] = {name: value or None for name, value in self.cleaned_data.items()}
        options |= {
            "header_row": self.cleaned_data.get("header_row"),
            "sheets": options.get("sheets") or (),
        }
        if options.get("sheets_are"):
            options["sheet"] = None
        return ReadOptions(**options, columns=columns)

    @property
    def names_columns(self) -> bool:
        return any(name.startswith(("column-", "heading-")) for name in self.data)

    def offer(self, understanding: Understanding, roles: Mapping[str, str]) -> None:
        """Keep the controls that apply to this file, with the `roles` that apply to its reader."""
        sheets = [(name, name) for name in understanding.sheets]
        self.fields["sheet"].widget.choices = [AUTOMATIC, *sheets]
        self.fields["sheets"].widget.choices = sheets
        for name in ("sheets_are", "columns_are"):
            offered = [(role.value, ROLE_TITLES[role]) for role in _NAMED if role in roles]
            self.fields[name].widget.choices = [AUTOMATIC, *offered]
        if understanding.header_row is not None:
            self.fields["header_row"].widget.attrs["placeholder"] = understanding.header_row
        together = bool(self.cleaned_data.get("sheets_are"))
        applies = {
            "sheet": len(sheets) > 1 and not together,
            "sheets": len(sheets) > 1 and together,
            "sheets_are": len(sheets) > 1 or understanding.one_of_several or together,
            "encoding": understanding.format == "text" or bool(self.cleaned_data.get("encoding")),
        }
        for name in (name for name, applicable in applies.items() if not applicable):
            del self.fields[name]


def _is_role(text: str) -> bool:
    try:
        return bool(parse_role(text)) and len(text) < 300 and "\0" not in text
    except InputError:
        return False


def measurand_roles(names: Sequence[str]) -> dict[str, str]:
    """Return the role “results of this measurand” for each of several."""
    return {f"value:{name}": f"Results of {name}" for name in names} if names[1:] else {}
