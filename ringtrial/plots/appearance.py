"""Display options for a plot, and the colours and tooltips of its marks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ringtrial.engine.evaluation.relationships import Fit
from ringtrial.engine.outcome import ResultStatus
from ringtrial.plots import style
from ringtrial.plots.chart import LegendEntry, Paint, Shape
from ringtrial.plots.text import Numerals, text

_STATUS_NOTES = {
    ResultStatus.EXCLUDED: ", excluded",
    ResultStatus.INCOMPLETE: ", left out as incomplete",
    ResultStatus.DISCARDED: ", discarded as an outlier",
}
_MOST_STRETCH = 3  # times the span of the values in use


@dataclass(frozen=True)
class Appearance:
    numerals: Numerals
    highlight: str | None = None
    curves: Mapping[str, Fit] | None = None

    def fades(self, lab: str) -> bool:
        return self.highlight not in (None, lab)

    def point(
        self, lab: str, status: ResultStatus = ResultStatus.USED, shape: Shape = "circle"
    ) -> Paint:
        """Return the paint of a point, which is hollow unless it was used in the estimates."""
        if status == ResultStatus.USED:
            return Paint(shape, style.GREY_TINT if self.fades(lab) else style.ACCENT)
        return Paint(shape, style.PAPER, style.GREY if self.fades(lab) else style.BEYOND)

    def area(self, lab: str, shape: Shape) -> Paint:
        """Return the paint of a bar or block."""
        if self.highlight is None:
            return Paint(shape, style.ACCENT_TINT)
        return Paint(shape, style.GREY_TINT if self.fades(lab) else style.ACCENT)

    def keys(self, shape: Shape, statuses: Iterable[ResultStatus] = ()) -> list[LegendEntry]:
        """Return the legend's entries for the highlight and for hollow marks."""
        entries = []
        if any(status in _STATUS_NOTES for status in statuses):
            hollow = self.point(self.highlight or "", ResultStatus.EXCLUDED, shape)
            entries.append(LegendEntry(text("Not used"), hollow))
        if self.highlight is not None:
            entries.append(
                LegendEntry(text(f"Laboratory {self.highlight}"), Paint(shape, style.ACCENT))
            )
        return entries


def status_note(status: ResultStatus) -> str:
    return _STATUS_NOTES.get(status, "")


def cell_name(lab: str, level: str, place: str = "") -> str:
    return f"Laboratory {lab}, level {level}" + (f", {place}" if place else "")


def amount(number: str, unit: str) -> str:
    return f"{number} {unit}".rstrip()


def visible_range(used: list[float]) -> tuple[float, float]:
    """Return how far an axis may stretch for values that are not used.

    An excluded blunder, a thousand times too large, would otherwise flatten all the rest.
    """
    if not used or min(used) == max(used):
        return -float("inf"), float("inf")
    reach = _MOST_STRETCH * (max(used) - min(used))
    return min(used) - reach, max(used) + reach
