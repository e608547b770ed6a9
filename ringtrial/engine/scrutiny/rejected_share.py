"""The rule that no more than 2/9 of a level is rejected: ISO 5725-2:2019, 8.3.6.2."""

from fractions import Fraction
from typing import NamedTuple

USUAL_SHARE = Fraction(2, 9)


class RejectedShare(NamedTuple):
    """What a level loses on statistical grounds. Technical exclusions do not count (note 2).

    >>> RejectedShare(measured=20, technical=2, statistical=4).excessive
    False
    """

    measured: int
    technical: int = 0
    statistical: int = 0

    @property
    def sound(self) -> int:
        """How many the exclusions on technical grounds leave."""
        return self.measured - self.technical

    @property
    def fraction(self) -> Fraction:
        return Fraction(self.statistical, self.sound or 1)

    @property
    def percent(self) -> float:
        return float(100 * self.fraction)

    @property
    def excessive(self) -> bool:
        return self.fraction > USUAL_SHARE
