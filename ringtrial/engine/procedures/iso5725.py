"""The outlier procedure of ISO 5725-2:2019, 8.6."""

from ringtrial.engine.procedures.base import Procedure
from ringtrial.engine.scrutiny.rejected_share import USUAL_SHARE


class Iso5725(Procedure):
    name = "iso5725"
    title = "Discard outliers as in ISO 5725-2"
    plan_title = "As in ISO 5725-2"
    standard = "ISO 5725-2"
    clause = "8.6"
    position = 2

    same_tests_as = "keep"
    discards = True
    discard_limit = USUAL_SHARE
    discards_samples = True
    tests_what_is_left = True
