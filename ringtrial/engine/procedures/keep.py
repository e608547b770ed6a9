"""The tests of ISO 5725-2, for information alone."""

from ringtrial.engine.procedures.base import Procedure


class Keep(Procedure):
    name = "keep"
    title = "Test, and discard nothing"
    plan_title = "Test for them, but propose nothing"
    position = 1
