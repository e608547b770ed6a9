"""What the caller knows about a table before it is read."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ringtrial.engine.errors import InputError
from ringtrial.reading.choices import ReadOptions
from ringtrial.reading.headings.designs import SHAPES, Shape
from ringtrial.reading.outcome import ColumnRole
from ringtrial.reading.remedies import COMMAND, Interface
from ringtrial.reading.typography import quote


@dataclass(frozen=True)
class ReadRequest:
    design: str = "uniform"
    require_lab: bool = True  # or else it is one laboratory's file, by level or by sample code
    choices: ReadOptions = field(default_factory=ReadOptions)
    interface: Interface = COMMAND  # in whose terms messages say how to overrule the reader
    known: Mapping[ColumnRole, Collection[str]] = field(
        default_factory=dict
    )  # a study's own labels
    given: Mapping[ColumnRole, str] = field(
        default_factory=dict
    )  # by the name of the sheet or file

    def __post_init__(self) -> None:
        if self.design not in SHAPES:
            raise InputError(
                f"There is no design {quote(self.design)}. Choose from {', '.join(SHAPES)}."
            )

    @property
    def shape(self) -> Shape:
        return SHAPES[self.design]

    def knows(self, role: ColumnRole, label: str) -> bool:
        return label.casefold() in self._known.get(role, ())

    @cached_property
    def names(self) -> frozenset[str]:
        """Return the words that are likely to stand in the header, in lower case."""
        named = (name.casefold() for name in self.choices.columns if isinstance(name, str))
        return frozenset(
            n for n in (*named, *self._known.get(ColumnRole.MEASURAND, ())) if len(n) > 1
        )

    @cached_property
    def _known(self) -> dict[ColumnRole, set[str]]:
        return {role: set(map(str.casefold, labels)) for role, labels in self.known.items()}
