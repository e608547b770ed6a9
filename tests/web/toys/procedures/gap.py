from fractions import Fraction

from ringtrial.engine.procedures.base import Procedure
from ringtrial.engine.scrutiny.outlier_test_wording import TESTS, OutlierTestWording
from ringtrial.engine.scrutiny.outlier_tests import judge


class Gap(Procedure):
    name = "gap"
    title = "Discard what lies beyond a gap"
    plan_title = "As in TOY 2"
    standard = "TOY 2"
    clause = "clause 3"
    designs = ("batches",)

    significance = (0.1, 0.025)
    test_names = ("Cochran’s", "Toy’s")
    tests_clause = "TOY 2, 3.1"
    discards = True
    discard_limit = Fraction(1, 3)
    tests = TESTS | {
        "gap": OutlierTestWording(
            "Gap",
            "highest",
            "the gap test",
            "has the highest",
            "TOY 2, 3.1",
            "$Q$ = gap / range",
            lambda x, write: f"{write(x[-1] - x[-2])} / {write(x[-1] - x[0])}",
        )
    }

    def test_locations(self, tester):
        x = tester.values
        gap = float((x[-1] - x[-2]) / (x[-1] - x[0]))
        tester.act(judge("gap", gap, (0.6, 0.7), [len(x) - 1], len(x)))
