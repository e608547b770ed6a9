"""The outlier procedure of ISO/TR 21074:2016, clause 6, for the chemical analysis of steel."""

from ringtrial.engine.procedures.base import Procedure


class Tr21074(Procedure):
    name = "tr21074"
    title = "Discard outliers as in ISO/TR 21074"
    plan_title = "As in ISO/TR 21074, for the chemical analysis of steel"
    standard = "ISO/TR 21074"
    clause = "clause 6"
    position = 3

    same_tests_as = "keep"
    discards = True
    evaluates_by_tr21074 = True

    def reason_to_keep(self, left: int, at_first: int) -> str:
        if left < at_first and 10 * (left - 1) < 9 * at_first:
            return "Kept: less than 90 % of the data would remain."
        return ""
