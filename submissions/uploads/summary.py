"""How a file was understood, without its results, in a form that can be kept as JSON."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from ringtrial.reading import ColumnRole, FileColumn, ReadError, Reading, ReadOptions, Understanding
from ringtrial.reading.summary import describe_layout, summarise


@dataclass(frozen=True)
class ReadingSummary:
    """The file was refused if there are `problems`."""

    parts: list[Understanding]
    summary: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    asked_choice: str = ""  # that may put the problems right
    asked_columns: list[int] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        outcome: Reading | ReadError,
        warnings: list[str],
        problems: list[str],
        *,
        counts: bool = True,
    ) -> Self:
        """Leave the `counts` out where an empty cell may be one that was not asked for."""
        if isinstance(outcome, Reading):
            lines = summarise(outcome) if counts else describe_layout(outcome)
            return cls(list(outcome.parts), lines, warnings, problems)
        asked = outcome.choice or "", list(outcome.columns)
        return cls([outcome.understanding], [], warnings, problems, *asked)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        return replace(cls(**stored), parts=list(map(_understanding, stored["parts"])))


def _understanding(stored: dict[str, Any]) -> Understanding:
    columns = (
        FileColumn(
            **each
            | {"role": ColumnRole(each["role"]), "labels": _keyed(ColumnRole, each["labels"])}
        )
        for each in stored["columns"]
    )
    converted: dict[str, Any] = {
        "columns": tuple(columns),
        "sheets": tuple(stored["sheets"]),
        "given": _keyed(ColumnRole, stored["given"]),
        "skipped_rows": _keyed(int, stored["skipped_rows"]),
        "preview": _keyed(int, stored["preview"]),
    }
    return Understanding(**stored | converted)


def _keyed(kind: type, stored: dict[str, Any]) -> dict[Any, Any]:
    return {kind(key): value for key, value in stored.items()}


def choices_to_json(choices: ReadOptions) -> dict[str, Any]:
    """JSON's keys are all text, so columns named by heading are kept apart from the others."""
    columns = choices.columns.items()
    return asdict(choices) | {
        "columns": {str(name): role for name, role in columns if isinstance(name, int)},
        "headings": [[name, role] for name, role in columns if isinstance(name, str)],
    }


def choices_from_json(stored: dict[str, Any]) -> ReadOptions:
    options = dict(stored)
    options["columns"] = _keyed(int, options["columns"]) | dict(options.pop("headings", ()))
    return ReadOptions(**options)
