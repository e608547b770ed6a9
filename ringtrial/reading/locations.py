"""The location of each result in its file, such as “cell D12”, formatted on demand."""

from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import overload

from ringtrial.reading.messages import ReadMessages


class _Locations(Sequence[str]):
    @abstractmethod
    def _name(self, index: int) -> str: ...

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        chosen = range(len(self))[index]
        return self._name(chosen) if isinstance(chosen, int) else list(map(self._name, chosen))


class Locations(_Locations):
    """The locations of one table's results, row by row."""

    def __init__(self, rows: Sequence[int], columns: list[int], messages: ReadMessages) -> None:
        self._rows, self._columns, self._messages = rows, columns, messages

    def __len__(self) -> int:
        return len(self._rows) * len(self._columns)

    def position(self, index: int) -> tuple[int, int]:
        record, column = divmod(index, len(self._columns))
        return self._rows[record], self._columns[column]

    def _name(self, index: int) -> str:
        return self._messages.name_cell(*self.position(index))


class JoinedLocations(_Locations):
    """The locations of several tables' results, each followed by its table's name."""

    def __init__(self, parts: Mapping[str, Sequence[str]]) -> None:
        self._parts = list(parts.items())
        self._ends = list(accumulate(map(len, parts.values())))

    def __len__(self) -> int:
        return self._ends[-1]

    def _name(self, index: int) -> str:
        at = bisect_right(self._ends, index)
        name, part = self._parts[at]
        return f"{part[index - self._ends[at] + len(part)]} of {name}"
