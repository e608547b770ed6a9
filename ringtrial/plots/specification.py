"""Identifying a plot, and its key for URLs and file names."""

import re
from dataclasses import dataclass
from typing import Any, Literal, Self

Kind = Literal["h", "k", "youden", "results", "histogram", "influence", "precision", "fits", "cv"]

# What tells one plot of a kind from another, in the order of its key.
_FIELDS: dict[str, tuple[str, ...]] = {
    "h": ("series", "grouping"),
    "k": ("series", "grouping"),
    "youden": ("levels",),
    "results": ("levels",),
    "histogram": ("series", "levels"),
    "influence": ("levels",),
    "precision": ("quantity", "scale"),
    "fits": ("quantity", "scale"),
    "cv": ("scale",),
}


class UnknownPlotError(ValueError):
    """A key that names no plot, or a plot that the result at hand does not have."""


@dataclass(frozen=True)
class Plot:
    """One plot of a measurand. What its kind does not use keeps its default.

    >>> Plot("h", series="means", grouping="level").key
    'h-means-level'
    >>> Plot.parse("youden-A-0_2e5") == Plot("youden", levels=("A", "0.5"))
    True
    """

    kind: Kind
    series: str = ""  # h, k and histogram
    grouping: Literal["lab", "level"] = "lab"  # h and k
    levels: tuple[str, ...] = ()  # one for a plot of a level; youden: two, or one split level
    quantity: str = "deviations"  # precision: or "limits"; fits: "s_r", "s_I1"… or "s_R"
    scale: Literal["linear", "log"] = "linear"  # precision, fits and cv

    @property
    def key(self) -> str:
        """Letters, digits, hyphens and underscores only, whatever the levels are called."""
        parts: list[str] = [self.kind]
        for name in _FIELDS[self.kind]:
            parts += map(_escaped, self.levels) if name == "levels" else [getattr(self, name)]
        return "-".join(parts)

    @classmethod
    def parse(cls, key: str) -> Self:
        """Return the plot whose key is `key`, or raise `UnknownPlotError`."""
        refusal = UnknownPlotError(f"“{key}” is not the key of a plot.")
        try:
            kind, *parts = key.split("-")
            fields: dict[str, Any] = {"kind": kind}
            for name in _FIELDS[kind]:
                fields[name] = tuple(map(_unescaped, parts)) if name == "levels" else parts.pop(0)
        except (KeyError, IndexError, UnicodeError):
            raise refusal from None
        plot = cls(**fields)
        if (
            plot.key != key
            or plot.grouping not in ("lab", "level")
            or plot.scale not in ("linear", "log")
        ):
            raise refusal
        return plot


def _escaped(label: str) -> str:
    return re.sub(rb"[^A-Za-z0-9]", lambda found: b"_%02x" % found[0][0], label.encode()).decode()


def _unescaped(part: str) -> str:
    return re.sub(
        rb"_([0-9a-f]{2})", lambda found: bytes([int(found[1], 16)]), part.encode()
    ).decode()
