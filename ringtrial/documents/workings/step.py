"""One step of a calculation, and how its numbers are shown."""

from dataclasses import dataclass

from ringtrial.documents.content import Text
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.engine.outcome import LevelAnalysis

_DIGITS = 5


@dataclass(frozen=True)
class CalculationStep:
    key: str
    title: Text
    clause: str
    formula: Text
    numbers: Text = ()  # the formula again, with this level's numbers in it
    note: str = ""


@dataclass(frozen=True)
class Working:
    view: MeasurandView
    level: LevelAnalysis

    def number(self, value: float | None, *, fine: bool = False) -> str:
        """Show a number with digits enough to repeat the step. A `fine` one is a location."""
        numbers = self.view.numbers
        if fine:
            text = numbers.fixed(value, self.view.places(self.level) + 3)
        else:
            text = numbers.significant(value, _DIGITS)
        return f"({text})" if (value or 0) < 0 else text
