"""Forms that detect and merge concurrent edits of one record.

The page carries the record as it was opened. Saving compares that with what was typed and with what
is saved by now: a change that only the other person made is kept, and one that both made
differently is a conflict.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from django import forms
from django.core.signing import BadSignature, Signer
from django.db import transaction

from accounts.exceptions import ConfirmationRequired, refusals_on
from accounts.text_diff import DiffSegment, compare

EDITION = "edition"
CONFLICT = (
    "Nothing was saved: someone else changed this after you opened the page. Compare the two "
    "versions, put into the form what should stand, and save again."
)

Values = dict[str, Any]  # by field: its text, or a table's rows of texts


@dataclass(frozen=True)
class EditConflict:
    label: str
    saved: str
    yours: str

    @property
    def versions(self) -> list[tuple[str, list[DiffSegment]]]:
        saved, yours = compare(self.saved, self.yours)
        return [("Saved meanwhile", saved), ("Yours", yours)]


class TableField(forms.Field):
    """A field of many inputs, which knows how to compare and merge them."""

    def texts(self, value: Any) -> Any:
        """Return what the inputs hold, in a form fit for JSON."""
        raise NotImplementedError

    def in_words(self, texts: Any) -> str:
        raise NotImplementedError

    def write(self, data: Any, name: str, texts: Any) -> None:
        """Put the texts into `data` as a browser would have posted them."""
        raise NotImplementedError

    def merge(self, opened: Any, typed: Any, saved: Any) -> tuple[Any, list[EditConflict]] | None:
        """Return both people's changes together, or None if the table counts as one value."""
        raise NotImplementedError


class SharedForm(forms.Form):
    """Edits a record that someone else may edit meanwhile. Save it with `save`.

    A template that does not draw it whole includes forms/errors.html and forms/edition.html.
    """

    unshared: tuple[str, ...] = ()  # fields that do not show a part of the record
    together: tuple[str, ...] = ()  # fields that make sense only as one choice

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.conflicts: list[EditConflict] = []
        self.taken_over: list[str] = []  # labels of the fields that now hold the other's change

    def values(self) -> Values:
        return {
            field.name: _texts(field)
            for field in self
            if field.name not in self.unshared and not isinstance(field.field, forms.FileField)
        }

    def facts(self) -> Mapping[str, tuple[str, str]]:
        """Return the label and text of what saving can change but no field shows, such as a file."""
        return {}

    def record(self) -> Values:
        return self.values() | {name: text for name, (_, text) in self.facts().items()}

    @property
    def edition_name(self) -> str:
        return self.add_prefix(EDITION)

    @cached_property
    def edition(self) -> str:
        """The signed snapshot of the record as it was when the page was opened."""
        return self.data.get(self.edition_name) or self._sign(self.record())

    def save(self, action: Callable[[], object], *, current: Callable[[], Self]) -> bool:
        """Call `action` if the form is valid, and keep its changes unless they are in conflict.

        `current` takes the record's lock, and returns this form as it would be drawn now. `action`
        must read the cleaned data when it is called, since they may have been merged by then.
        """
        if not self.is_bound:
            return False
        self.is_valid()  # An upload is parsed here, before the lock is taken.
        question = None
        with transaction.atomic():
            now = current()
            saved = now.record()
            opened = self._opened(saved)
            in_tables = self._merge(opened, saved, now)
            mine, acted = self.values(), False
            if self.is_valid():
                with refusals_on(self):
                    try:
                        with transaction.atomic():
                            action()
                        acted = not self.errors
                    except ConfirmationRequired as unconfirmed:
                        question = unconfirmed
            if acted and opened != saved:
                # Only the action knows that 1,5 and 1.5 are the same change, so look at its result.
                mine = current().record()
            self.conflicts = self._conflicts(opened, saved, mine, in_tables, now)
            transaction.set_rollback(bool(self.conflicts) or not acted)
        if self.conflicts:
            self.add_error(None, CONFLICT)
        elif question:
            raise question
        untried = {} if acted else {name: opened.get(name, "") for name in now.facts()}
        self.edition = self._sign(saved | untried)
        return acted and not self.conflicts

    def theirs_alone(self, opened: Values, typed: Values, saved: Values) -> list[str]:
        """Return the fields that the other person changed, and this one left alone."""
        return [
            name
            for name, value in typed.items()
            if value == opened.get(name, "") != saved.get(name, value)
        ]

    def _merge(self, opened: Values, saved: Values, now: Self) -> dict[str, list[EditConflict]]:
        """Take the other's changes into the form. Return the conflicts of each merged table."""
        if opened == saved:
            return {}
        typed, in_tables = self.values(), {}
        taken = {name: saved[name] for name in self.theirs_alone(opened, typed, saved)}
        for name, table in self.fields.items():
            if (
                isinstance(table, TableField)
                and opened.get(name) is not None
                and (merged := table.merge(opened[name], typed[name], saved[name]))
            ):
                taken[name], in_tables[name] = merged
        self.data = self.data.copy()  # type: ignore[attr-defined]
        for name, value in taken.items():
            if value != typed.get(name):
                self.taken_over.append(now.describe(name, value)[0])
                if isinstance(field := self.fields.get(name), TableField):
                    field.write(self.data, self.add_prefix(name), value)
                else:
                    self.data[self.add_prefix(name)] = value
        if self.taken_over:
            self.full_clean()
        return in_tables

    def _conflicts(
        self,
        opened: Values,
        saved: Values,
        mine: Values,
        in_tables: Mapping[str, list[EditConflict]],
        now: Self,
    ) -> list[EditConflict]:
        theirs = {name for name in opened | saved if opened.get(name, "") != saved.get(name, "")}
        if theirs & set(self.together):
            theirs |= set(self.together)
        found = []
        for name, value in mine.items():
            if name not in theirs or value == (stored := saved.get(name, "")):
                continue
            if name in in_tables:
                found += in_tables[name]
            elif name in saved or name in self.fields:
                form = now if name in saved else self
                label, text = form.describe(name, stored)
                found.append(EditConflict(label, text, form.describe(name, value)[1]))
        return found

    def describe(self, name: str, value: Any) -> tuple[str, str]:
        """Return a value's label, and the value as a person reads it."""
        if name not in self.fields:
            return self.facts()[name][0], value
        field = self.fields[name]
        if isinstance(field, TableField):
            value = field.in_words(value)
        elif isinstance(field, forms.BooleanField):
            value = "Yes" if value else "No"
        elif isinstance(field, forms.ChoiceField):
            value = str(dict(field.choices).get(value, value))  # type: ignore[arg-type]
        return str(self[name].label), value

    def _opened(self, saved: Values) -> Values:
        if not (edition := self.data.get(self.edition_name)):
            return saved
        try:
            return dict(self._signer.unsign_object(edition))
        except BadSignature:  # The key has changed, so any difference may be someone else's.
            return dict.fromkeys(saved)

    def _sign(self, record: Values) -> str:
        return self._signer.sign_object(record, compress=True)

    @property
    def _signer(self) -> Signer:
        return Signer(salt=f"{EDITION} of {type(self).__name__}")


def _texts(field: forms.BoundField) -> Any:
    value = field.value()
    if isinstance(field.field, TableField):
        return field.field.texts(value)
    if isinstance(field.field, forms.BooleanField):
        return "on" if value else ""
    # A list to choose from formats its value as a list of one.
    return "\n".join("".join(field.field.widget.format_value(value) or "").strip().splitlines())
