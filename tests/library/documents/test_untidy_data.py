"""What is signed must be true of data that are less regular than the standards' examples."""

from dataclasses import replace
from decimal import Decimal
from statistics import mean, variance

import pytest
from pytest import approx

from reports.inputs.final_values import final_values
from ringtrial.documents import build_feedback, build_report, build_statement, draft_answers
from ringtrial.documents.facts import DecisionFacts, FinalValue
from ringtrial.engine import Exclusion
from ringtrial.engine.data.table import Qualifier, ResultRow


def choosing(facts, **choices):
    return replace(facts, measurands=[replace(each, **choices) for each in facts.measurands])


def test_two_ninths_are_of_what_technical_grounds_leave(simulated, facts_of, shown, wording):
    # ISO 5725-2, 8.3.6.2, note 2: two of the eight sound laboratories, not two of all ten.
    decisions = [
        DecisionFacts(target=Exclusion(lab), technical=lab in "12", reason="Why.") for lab in "1234"
    ]
    facts = facts_of(simulated(labs=10), exclusions=tuple(d.target for d in decisions))
    report = build_report(replace(facts, decisions=decisions))
    assert shown(report, "shares")[0][-2:] == ["40.0", "25.0"]
    said = "25.0 % of a level without a technical explanation. That is more than the usual 2/9"
    assert said in wording(report, "summary")


@pytest.mark.parametrize("decimals", [None, 0, 1, 4])
def test_one_number_of_decimals_does_not_distort_distant_levels(decimals, facts_of, shown, wording):
    cells = {
        "low": ["0.0121 0.0125", "0.0118 0.0120", "0.0127 0.0130"],  # 0.0741 / 6
        "high": ["9100 8800", "9350 9020", "8700 8951"],  # 53921 / 6
    }
    rows = [
        ResultRow("", str(lab), level, "", str(i), Decimal(value))
        for level, found in cells.items()
        for lab, cell in enumerate(found, 1)
        for i, value in enumerate(cell.split(), 1)
    ]
    statement = build_statement(choosing(facts_of(rows), decimals=decimals))
    assert [row[2] for row in shown(statement, "final-values")] == ["0.01235", "8986.8"]
    assert "from 0.0124 to 8987" in wording(statement)


def test_identical_results_keep_their_digits(facts_of, shown):
    rows = [ResultRow("", lab, "1", "", i, Decimal("0.012")) for lab in "123" for i in "12"]
    statement = build_statement(choosing(facts_of(rows), decimals=0))
    assert shown(statement, "final-values")[0][2] == "0.0120"


def test_the_statement_names_the_determinations_that_s_r_is_for(simulated, facts_of, wording):
    rows = [row for row in simulated("determinations", levels=1) if row.replicate != "3"]
    facts = facts_of(rows, design="determinations", planned_samples=2, planned_replicates=3)
    tests = [[float(a.value), float(b.value)] for a, b in zip(rows[::2], rows[1::2], strict=True)]
    within = mean(map(variance, tests))
    of_pairs = mean(
        variance([mean(a), mean(b)]) for a, b in zip(tests[::2], tests[1::2], strict=True)
    )
    (level,) = final_values(facts)["measurands"][0]["levels"]
    assert level["s_r"] ** 2 == approx(of_pairs - within / 2 + within / 3)
    assert level["determinations"] == 3
    assert "A result is the mean of 3 determinations." in wording(build_statement(facts))


def test_determinations_are_not_counted_as_results(simulated, facts_of, wording):
    facts = facts_of(
        simulated("determinations"), design="determinations", exclusions=(Exclusion("1", "1"),)
    )
    assert "Of 144 determinations, 6 were rejected" in wording(build_statement(facts))


def test_unequal_cells_are_not_said_to_be_equal(simulated, facts_of, wording):
    first, *rest = rows = simulated()
    assert "a laboratory obtained 2 results" in wording(build_statement(facts_of(rows)))
    missing = first._replace(value=None, qualifier=Qualifier.MISSING)
    for fewer in rest, [missing, *rest], rest[1:]:
        report = build_report(facts_of(fewer))
        for section in "organisation", "statement":
            assert "a laboratory usually obtained 2 results" in wording(report, section)


def test_a_level_without_results_is_not_counted(simulated, facts_of, wording):
    rows = [
        row._replace(value=None, qualifier=Qualifier.MISSING) if row.level == "3" else row
        for row in simulated()
    ]
    assert "8 laboratories took part at 2 levels" in wording(build_statement(facts_of(rows)))


def test_levels_of_different_shapes_are_not_said_to_be_alike(simulated, facts_of, wording):
    rows = simulated("heterogeneous", levels=2)
    first = rows[0].sample
    rows = [row for row in rows if row.level == "2" or row.sample == first]
    said = wording(build_statement(facts_of(rows, design="heterogeneous")))
    assert "3 results on each of 1 or 2 samples" in said
    rows = [row for row in rows if row.level == "1"]
    said = wording(build_statement(facts_of(rows, design="heterogeneous")))
    assert "3 results on one sample" in said


def test_a_limit_of_zero_is_not_proposed(simulated, facts_of, wording):
    rows = [
        row._replace(value=Decimal(200 + int(row.lab)) / 10) if row.level == "2" else row
        for row in simulated(measurand="Ash")
    ]
    report = build_report(facts_of(rows))
    for section in "summary", "statement":
        assert "could not measure repeatability at level 2" in wording(report, section)
    assert "should not be published" in wording(report, "summary")
    assert "can be published" not in wording(report)
    answer = draft_answers(facts_of([*rows, *simulated(measurand="Fat")]))["values"]
    assert "for Ash should not be published as they stand. The others can be" in answer
    answer = draft_answers(choosing(facts_of(rows), final={"s_r": FinalValue("constant")}))
    assert "can be published" in answer["values"] and "zero" not in answer["values"]


def test_a_level_without_an_estimate_is_named(simulated, facts_of, wording):
    facts = facts_of([row for row in simulated() if row.level != "3" or row.lab == "1"])
    opening = "Reproducibility cannot be estimated at level 3, so "
    assert f"{opening}no value is stated" in wording(build_statement(facts))
    fitted = choosing(facts, final={"s_R": FinalValue("I")})
    assert f"{opening}the values there come from other" in wording(build_statement(fitted))
    assert "No test could be made at level 3" in wording(build_report(facts), "summary")
    assert "where a test could be made" in draft_answers(facts)["defects"]


def test_untested_results_are_not_called_concordant(simulated, facts_of):
    assert "could not be tested" in draft_answers(facts_of(simulated(labs=1)))["defects"]


def test_a_method_that_fails_at_every_level_is_not_proposed(simulated, facts_of):
    rows = [  # CV(R) near 20 %, against a maximum of at most 7.2 %
        row._replace(value=(10 * j + (row.value - 10 * j) * 9) / 100)
        for row in simulated("staggered")
        for j in [int(row.level)]
    ]
    answer = draft_answers(facts_of(rows, design="staggered", outliers="tr21074"))["values"]
    assert "should not be published" in answer and "exceeds the maximum at every level" in answer


def test_a_procedure_that_found_nothing_discarded_nothing(simulated, facts_of, wording):
    said = wording(build_report(facts_of(simulated(), outliers="iso5725")))
    assert "No result was rejected" in said and "were discarded" not in said


LINES = {"s_r": FinalValue("I"), "s_R": FinalValue("II")}


@pytest.mark.parametrize(
    ("final", "scope", "where"),
    [
        (LINES, (3.9, 21), None),  # The means run from 3.94 to 20.41, where R is 0.48 and 1.78.
        (LINES, (3.9, 40), "above 20.41 %"),
        (LINES, (1, 40), "below 3.94 % and above 20.41 %"),
        (LINES, (5, 16), None),
        ({}, (5, 16), "below 8.28 %"),  # By level, nothing is taken from level 1.
    ],
)
def test_a_range_beyond_the_levels_is_called_extrapolated(final, scope, where, creosote, wording):
    report = build_report(choosing(creosote, final=final, scope=scope))
    for section in "summary", "statement":
        text = wording(report, section)
        assert f"extrapolated {where}, beyond" in text if where else "extrapolated" not in text


def test_the_summary_says_that_a_formula_gives_way(creosote, wording):
    facts = choosing(
        creosote, final={"s_r": FinalValue("I"), "s_R": FinalValue("constant", {"s": 0.3}, "x")}
    )
    assert "it is taken as equal to that one" in wording(build_report(facts), "summary")
    (first,) = facts.measurands
    both = [
        replace(each, result=replace(each.result, name=name))
        for name, each in (("A", first), ("B", *creosote.measurands))
    ]
    summary = wording(build_report(replace(facts, measurands=both)), "summary")
    assert "A: Where a limit comes out below the one before it" in summary


def test_the_statement_says_that_a_value_was_replaced(creosote, wording):
    facts = choosing(creosote, final={"s_R": FinalValue("levels", {"3": 0.5}, "Too low.")})
    assert "For s_R, one or more computed values were replaced" in wording(build_statement(facts))
    assert "replaced" not in wording(build_statement(creosote))


@pytest.mark.parametrize(
    "choices",
    [{"scope": (0.01, 1.1)}, {"final": {"s_R": FinalValue("tr21074", {"c": -1.5}, "Wider.")}}],
)
def test_steels_r_is_not_moved_by_the_range_or_by_s_R(choices, facts_of):
    # The day matters at the lowest level alone, so the line of s_I ends below that of s_r.
    rows = [
        ResultRow(
            "", str(lab), str(m), "", place, Decimal(f"{m * (1 + (lab - 4 + off) / 500):.6f}")
        )
        for m, day in ((0.01, 6), (0.1, 0), (1, 0))
        for lab in range(1, 9)
        for place, off in (("A", -1), ("B", 1), ("C", day))
    ]
    facts = facts_of(rows, design="staggered", outliers="tr21074")
    smoothed = facts.measurands[0].result.tr21074.rows[-1]
    assert smoothed.note.startswith("R_w = r")
    (signed,) = final_values(choosing(facts, **choices))["measurands"]
    assert 2.8 * signed["levels"][-1]["s_r"] == approx(smoothed.r)
    assert 2.8 * signed["levels"][-1]["s_I1"] == approx(smoothed.R_w[0])


def test_feedback_claims_no_test_of_results_that_were_all_censored(simulated, facts_of, wording):
    rows = [
        row._replace(qualifier=Qualifier.BELOW) if row.lab == "1" else row for row in simulated()
    ]
    text = wording(build_feedback(facts_of(rows), "1"))
    assert "could not be tested" in text
    assert "found no straggler" not in text
