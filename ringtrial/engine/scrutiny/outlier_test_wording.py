"""How tables, findings and workings name and explain each outlier test."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

Write = Callable[..., str]  # writes a number; with `fine=True`, to the digits of a location


@dataclass(frozen=True)
class OutlierTestWording:
    name: str
    variant: str
    sentence_name: str
    suspects: str  # as in "laboratory 3 has the largest of the cell means"; empty if it is advice
    clause: str
    formula: str
    numbers: Callable[[Sequence[float], Write], str]  # the formula, for values in ascending order
    decimals: int = 3
    note: str = ""  # under a table that holds it

    @property
    def title(self) -> str:
        return f"{self.name}, {self.variant}" if self.variant else self.name


def _squares(values: Sequence[float]) -> float:
    mean = sum(values) / len(values)
    return sum((x - mean) ** 2 for x in values)


def _largest_share(values: Sequence[float], write: Write) -> str:
    return f"{write(values[-1])}² / {write(sum(x * x for x in values))}"


def _distance(ends: Sequence[int], values: Sequence[float], write: Write) -> str:
    mean, s = sum(values) / len(values), (_squares(values) / (len(values) - 1)) ** 0.5
    value = max((values[end] for end in ends), key=lambda x: abs(x - mean))
    return f"|{write(value, fine=True)} − {write(mean, fine=True)}| / {write(s)}"


def _share_left(rest: slice, values: Sequence[float], write: Write) -> str:
    return f"{write(_squares(values[rest]))} / {write(_squares(values))}"


_SINGLE = OutlierTestWording(
    "Grubbs",
    "lowest",
    "Grubbs’ test",
    "has the lowest",
    "ISO 5725-2, 8.3.5.1",
    "$G$ = |value − mean of the values| / their standard deviation",
    partial(_distance, [0]),
)
_PAIR = OutlierTestWording(
    "Grubbs",
    "two lowest",
    "Grubbs’ pair test",
    "have the two lowest",
    "ISO 5725-2, 8.3.5.2",
    "$G$ = sum of squares without the pair / sum of squares of all",
    partial(_share_left, slice(2, None)),
    decimals=4,
    note="A test of two values is significant when its statistic is below the critical value.",
)
TESTS = {
    "cochran": OutlierTestWording(
        "Cochran",
        "",
        "Cochran’s test",
        "has the largest",
        "ISO 5725-2, 8.3.4",
        "$C$ = largest value² / sum of the squared values",
        _largest_share,
    ),
    "grubbs_low": _SINGLE,
    "grubbs_high": replace(
        _SINGLE, variant="highest", suspects="has the highest", numbers=partial(_distance, [-1])
    ),
    "grubbs_within": replace(
        _SINGLE, variant="within the cell", suspects="", numbers=partial(_distance, [0, -1])
    ),
    "grubbs_two_low": _PAIR,
    "grubbs_two_high": replace(
        _PAIR,
        variant="two highest",
        suspects="have the two highest",
        numbers=partial(_share_left, slice(-2)),
    ),
}
