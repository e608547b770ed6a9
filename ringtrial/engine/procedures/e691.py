"""ASTM E691, which flags cells by Mandel's h and k and discards nothing."""

from ringtrial.engine.procedures.base import Procedure


class E691(Procedure):
    name = "e691"
    title = "Flag h and k as in ASTM E691, and discard nothing"
    plan_title = "Flag them as in ASTM E691, and propose nothing"
    standard = "ASTM E691"
    designs = ("uniform",)
    position = 4

    flag_significance = 0.005

    advice = dict.fromkeys(
        ("flagged", "outlier", "straggler"),
        "Ask the laboratory to look for a slip in its records or a departure from the method. Under"
        " ASTM E691 a statistic alone is no ground to discard: without a cause, the results are kept.",
    )
    methods_note = (
        "The study follows ASTM E691 in its treatment of discordant results: a cell whose $h$ or "
        "$k$ is beyond the {limit} is **flagged**, which calls for a question to the laboratory "
        "and discards nothing. The other tests are given for information."
    )
    statement_title = "Precision and bias statement"
    statement_note = (
        "The consistency of the laboratories was judged as in ASTM E691. {flags} No result is "
        "rejected by that rule alone."
    )
    states_bias = True
