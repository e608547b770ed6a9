"""A request to read a table: its design, the options, and the labels that a study already has."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ringtrial.design_descriptions import DESCRIPTIONS
from ringtrial.engine.errors import InputError
from ringtrial.reading.choices import ReadOptions
from ringtrial.reading.headings.designs import Shape, shape_of
from ringtrial.reading.outcome import ColumnRole
from ringtrial.reading.remedies import COMMAND, Interface
from ringtrial.reading.typography import quote


@dataclass(frozen=True)
class ReadRequest:
    design: str = "uniform"
    require_lab: bool = True  # or else it is one laboratory's file, by level or by sample code
    choices: ReadOptions = field(default_factory=ReadOptions)
    interface: Interface = COMMAND  # in whose terms messages say how to overrule the reader
    # A study's own labels, and those that the name of the sheet or file gives.
    known: Mapping[ColumnRole, Collection[str]] = field(default_factory=dict)
    given: Mapping[ColumnRole, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.design not in DESCRIPTIONS:
            raise InputError(
                f"There is no design {quote(self.design)}. Choose from {', '.join(DESCRIPTIONS)}."
            )

    @property
    def shape(self) -> Shape:
        return shape_of(self.design)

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
