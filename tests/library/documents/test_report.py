import datetime
import random
from dataclasses import replace
from decimal import Decimal

import pytest

from ringtrial import documents
from ringtrial.documents import build_feedback, build_report, build_statement
from ringtrial.documents.certificate import CertificateFacts, SignatureFacts
from ringtrial.documents.command_output import describe
from ringtrial.documents.command_report import without_exclusions
from ringtrial.documents.content import Figure
from ringtrial.documents.facts import (
    PROSE,
    QUESTIONS,
    Correction,
    DecisionFacts,
    FinalValue,
    Observation,
)
from ringtrial.engine import Exclusion, Reference
from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.errors import InputError
from ringtrial.engine.estimators import ESTIMATORS
from ringtrial.engine.outcome import Analysis
from ringtrial.plots import Plot


def choosing(facts, **choices):
    return replace(facts, measurands=[replace(facts.measurands[0], **choices)])


def test_every_straggler_and_outlier_is_told_with_its_fate(creosote, shown):
    rows = shown(build_report(creosote), "findings")
    assert [(row[0], row[1], row[3], row[-1]) for row in rows] == [
        ("3", "1", "2.502**", "Excluded with its laboratory"),
        ("4", "7", "0.667*", "Kept"),
        ("4", "1", "2.471**", "Excluded with its laboratory"),
    ]


def test_rejections_are_counted_by_their_grounds(creosote, shown):
    report = build_report(creosote)
    assert shown(report, "rejections")[0][2:] == [
        "Excluded on statistical grounds",
        "High at every level.",
    ]
    assert shown(report, "decisions") == [
        ["6", "Level 5", "Excluded on technical grounds", "The wrong sample."]
    ]
    assert shown(report, "shares")[-2:] == [
        ["5", "18", "2", "2", "14", "22.2", "12.5"],  # 2 of the 16 that are technically sound
        ["All", "90", "2", "10", "78", "13.3", "11.4"],
    ]


def test_an_exclusion_without_a_decision_is_still_reported(creosote, shown):
    report = build_report(replace(creosote, decisions=()))
    assert shown(report, "decisions") == [["6", "Level 5", "Excluded", "No reason is on record."]]


def test_a_decision_that_a_robust_run_ignores_is_not_called_an_exclusion(creosote, example, shown):
    result = example("creosote", estimator="robust", exclusions=(Exclusion("6", "5"),))
    report = build_report(choosing(creosote, result=result, all_data=without_exclusions(result)))
    assert "not applied" in shown(report, "decisions")[0][2]
    assert shown(report, "shares")[-1][1:5] == ["90", "2", "0", "88"]


def test_all_data_can_be_recovered_from_a_run(creosote):
    (own,) = creosote.measurands
    assert without_exclusions(own.result) == own.all_data


def test_a_share_beyond_two_ninths_is_not_proposed_as_acceptable(simulated, facts_of):
    def answer(labs):
        facts = facts_of(simulated(labs=9), exclusions=tuple(map(Exclusion, labs)))
        return documents.draft_answers(facts)["share"]

    assert "is not excessive" in answer("12")
    assert "must judge whether it is excessive" in answer("123")


def test_a_draft_does_not_propose_thin_values_without_saying_so(simulated, facts_of):
    def answer(labs):
        return documents.draft_answers(facts_of(simulated(labs=labs)))["values"]

    assert "Reproducibility cannot be estimated" in answer(1)
    assert "only 7 laboratories" in answer(7)
    assert "only" not in answer(8)


def test_written_text_replaces_the_drafts(creosote, wording):
    assert documents.draft_prose(creosote).keys() == PROSE.keys()
    assert documents.draft_answers(creosote).keys() == QUESTIONS.keys()
    prose = {"purpose": "One.\r\n\r\nTwo.", "discussion": ""}
    report = build_report(replace(creosote, prose=prose, answers={"defects": "Clause 4 does."}))
    sections = {section.key: section for _, section in report.walk()}
    assert len(sections["purpose"].blocks) == 2
    assert "discussion" not in sections
    assert "discordant result? Clause 4 does." in wording(report, "summary")


def test_the_statement_gives_limits_as_formulae(creosote, wording):
    # ISO 5725-2, C.3.7: s_r = 0.019 m and s_R = 0.086 + 0.030 m. The limits are 2.8 times those.
    facts = choosing(creosote, final={"s_r": FinalValue("I"), "s_R": FinalValue("II")})
    period = (datetime.date(2025, 11, 1), datetime.date(2026, 1, 9))
    text = wording(build_statement(replace(facts, period=period)))
    assert "r = 0.0531 m" in text
    assert "R = 0.242 + 0.0852 m" in text
    assert (
        "from November 2025 to January 2026, in which 9 laboratories took part at 5 levels" in text
    )
    assert "Of 90 results, 12 were rejected" in text
    assert "from 3.94 % to 20.41 %" in text


def test_the_statement_tells_of_results_that_could_not_be_used(simulated, facts_of, wording):
    first, *rest = simulated("split")
    facts = facts_of([first._replace(qualifier=Qualifier.BELOW), *rest], design="split")
    assert (
        "leave out one result in incomplete cells and one result given only as below or above"
        in wording(build_statement(facts))
    )


def test_the_statement_counts_not_detected_apart_from_limits(simulated, facts_of, wording):
    first, *rest, last = simulated()
    below, undetected = Qualifier.BELOW, Qualifier.UNDETECTED
    rows = [first._replace(qualifier=below), *rest, last._replace(value=None, qualifier=undetected)]
    assert (
        "one result given only as below or above a limit and one result given as not detected"
        in (wording(build_statement(facts_of(rows))))
    )


def test_a_departure_is_printed_beside_the_computed_value(creosote, shown):
    final = {
        "s_r": FinalValue("I", {"b": 0.019}, "Rounded."),
        "s_R": FinalValue("levels", {"3": 0.5}, "Too low."),
    }
    report = build_report(choosing(creosote, final=final))
    assert shown(report, "departures") == [
        ["s_r", "s_r = 0.01896\u00a0m", "s_r = 0.01900\u00a0m", "Rounded."],
        ["s_R at level 3", "0.400", "0.500", "Too low."],
    ]
    assert shown(report, "final-values")[2][-3:] == ["0.500", "0.754", "1.400"]
    assert shown(report, "summary-values") == shown(report, "final-values")


def test_a_summary_of_several_measurands_says_what_a_formula_gives(creosote, shown):
    facts = choosing(creosote, final={"s_r": FinalValue("I", {"b": 0.019}, "Rounded.")})
    (first,) = facts.measurands
    both = [replace(first, result=replace(first.result, name=name)) for name in "AB"]
    row = shown(build_report(replace(facts, measurands=both)), "summary-values")[0]
    assert row[2].endswith(", giving 0.210 to 1.086")  # 2.8 × 0.019 × 3.94 and 20.41


def test_final_reproducibility_is_never_below_repeatability(creosote, shown, wording):
    report = build_report(choosing(creosote, final={"s_r": FinalValue("constant")}))
    assert shown(report, "final-values")[0][3:5] == ["0.226", "0.226"]  # s_R was 0.171
    assert "taken as equal" in wording(report, "statement")


def test_a_stated_value_that_is_raised_is_printed_as_it_is_published(creosote, shown, wording):
    report = build_report(choosing(creosote, final={"s_R": FinalValue("levels", {"3": 0.05}, "x")}))
    s_r, s_R = shown(report, "final-values")[2][3:5]
    assert shown(report, "departures")[0][2] == s_R == s_r == "0.127"  # ISO 5725-2, example 3
    assert "is raised to that one" in wording(report, "summary")


def test_the_summary_says_that_a_relationship_is_not_admissible(simulated, facts_of, wording):
    def squared(row):  # so that the spread grows as the square of the level
        j = int(row.level)
        return row._replace(value=10 * j + (row.value - 10 * j) * j)

    facts = choosing(facts_of(list(map(squared, simulated()))), final={"s_R": FinalValue("IV")})
    assert "reproducibility is not admissible" in wording(build_report(facts), "summary")
    both = choosing(facts, final={"s_r": FinalValue("IV"), "s_R": FinalValue("IV")})
    answer = documents.draft_answers(both)["values"]
    assert "for repeatability and reproducibility are not admissible" in answer
    assert answer.count("d is above 1") == 1


def test_a_reservation_about_every_measurand_is_made_once(simulated, facts_of):
    rows = [*simulated(labs=5, measurand="Fat"), *simulated(labs=5, measurand="Ash")]
    answer = documents.draft_answers(facts_of(rows))["values"]
    assert "For every measurand: At least one level rests on only 5" in answer
    assert answer.count("rests on only") == 1
    rows = [*simulated(labs=5, measurand="Fat"), *simulated(measurand="Ash")]
    answer = documents.draft_answers(facts_of(rows))["values"]
    assert "Fat: At least one level" in answer and "every measurand" not in answer


def test_the_statement_says_what_holds_between_levels(creosote, simulated, facts_of, wording):
    def said(facts):
        return wording(build_statement(facts))

    assert "table, r and R may be interpolated" in said(creosote)
    line = FinalValue("I")
    assert "table, R may be interpolated" in said(choosing(creosote, final={"s_r": line}))
    assert "interpolated" not in said(choosing(creosote, final={"s_r": line, "s_R": line}))
    assert "interpolated" not in said(facts_of(simulated(levels=1)))


def test_the_summary_says_why_the_scope_leaves_out_levels(simulated, facts_of, wording):
    def steel(row):
        j = int(row.level)
        return row._replace(value=(10 * j + (row.value - 10 * j) * (9 if j == 3 else 1)) / 100)

    rows = list(map(steel, simulated("staggered", levels=4)))
    report = build_report(facts_of(rows, design="staggered", outliers="tr21074"))
    assert (
        "leaves out levels 3 and 4. The coefficient of variation exceeds the maximum at level 3."
        in wording(report, "summary")
    )
    assert "no evidence" not in wording(report, "statement")


def test_the_summary_names_the_levels_that_tr21074_leaves_to_the_panel(
    simulated, facts_of, wording
):
    def steel(row):
        j = int(row.level)
        return row._replace(value=(10 * j + (row.value - 10 * j) * (4 if j == 2 else 1) / 2) / 100)

    facts = facts_of(
        list(map(steel, simulated("staggered"))), design="staggered", outliers="tr21074"
    )
    verdicts = [level.cv_verdict for level in facts.measurands[0].result.levels]
    assert verdicts == ["adopt", "consider", "adopt"]
    said = "between the aimed and the maximum value at level 2, which ISO/TR 21074 leaves to the"
    assert said in wording(build_report(facts), "summary")


def test_the_final_values_explain_the_intermediate_precision(simulated, facts_of, wording):
    statement = build_statement(facts_of(simulated("nested"), design="nested"))
    assert "s_I is an intermediate precision, and R_w its limit." in wording(statement)


def test_a_narrower_range_leaves_levels_out_of_the_statement(creosote, shown):
    statement = build_statement(choosing(creosote, scope=(8.28, 15.59)))
    assert [row[0] for row in shown(statement, "final-values")] == ["2", "3", "4"]


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"final": {"s_r": FinalValue("I", {"b": 0.02})}}, "Give a reason"),
        ({"final": {"s_r": FinalValue("I", {"a": 1}, "Why")}}, "Use: b"),
        ({"final": {"s_r": FinalValue("II", {"a": -1}, "Why")}}, "negative or undefined"),
        ({"final": {"s_r": FinalValue("levels", {"1": -1}, "Why")}}, "cannot be negative"),
        ({"final": {"s_r": FinalValue("tr21074")}}, "cannot be fitted"),
        ({"final": {"s_I1": FinalValue()}}, "has no s_I1"),
        ({"scope": (9, 4)}, "Swap its ends"),
    ],
)
def test_an_unusable_final_value_is_refused(creosote, choices, message):
    with pytest.raises(InputError, match=message):
        build_report(choosing(creosote, **choices))


@pytest.mark.parametrize(
    ("design", "sentence"),
    [
        ("heterogeneous", "neither r nor R includes the variation between its samples"),
        ("determinations", "A result is the mean of 3 determinations."),
        ("nested", "on different days, differ by more than the limit R_w"),
        ("staggered", "made for result C in the study, differ by more than the limit R_w"),
        ("split", "one result on each of two similar materials"),
    ],
)
def test_the_statement_says_what_is_peculiar_to_the_design(
    simulated, facts_of, wording, design, sentence
):
    assert sentence in wording(build_statement(facts_of(simulated(design), design=design)))


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("design", DESIGNS)
def test_thin_and_ragged_data_loses_no_result_and_shows_no_nan(
    simulated, facts_of, wording, design, estimator
):
    draw = random.Random(design + estimator)
    for labs, loss in (1, 0), (2, 0.5), (3, 0), (7, 0.2):
        rows = [
            row._replace(qualifier=Qualifier.BELOW) if draw.random() < loss / 2 else row
            for row in simulated(design, labs)
            if draw.random() >= loss
        ]
        rows = [row._replace(value=Decimal(0)) if row.level == "1" else row for row in rows]
        outliers = "keep" if estimator == "robust" else draw.choice(["iso5725", "tr21074"])
        exclusions = (Exclusion("2"), Exclusion("1", "3"))
        facts = facts_of(
            rows, design=design, estimator=estimator, outliers=outliers, exclusions=exclusions
        )
        report = build_report(facts)
        (form,) = (block for block in report.blocks() if getattr(block, "key", "") == "form-a")
        assert sum(c.value is not None or bool(c.marks) for r in form.rows for c in r) == len(rows)
        text = wording(report) + wording(build_feedback(facts, "2"))
        text += describe(Analysis((facts.measurands[0].result,)))
        assert not {"nan", "inf"} & set(text.lower().split())


def test_keys_do_not_depend_on_the_other_measurands(simulated, facts_of):
    def keys(*names):
        facts = facts_of([row for name in names for row in simulated(measurand=name)])
        return {section.key for _, section in build_report(facts).walk()}

    assert keys("Pb") < keys("鉛", "pb", "Pb")


def test_laboratories_are_thanked_in_alphabetical_order(creosote, wording):
    report = build_report(replace(creosote, thanks=["Zeta", "beta", "Ångström"]))
    assert wording(report, "thanks").endswith("– Ångström – beta – Zeta")


def test_feedback_holds_one_laboratorys_records_alone(creosote, shown, wording):
    facts = replace(
        creosote,
        observations=[Observation("6", "A remark of six.")],
        corrections=[
            Correction(target=Exclusion("6", "1"), before="9", after="8", reason="Slip of six.")
        ],
        decisions=[
            *creosote.decisions,
            DecisionFacts(target=Exclusion("7"), exclude=False, reason="Seven stays."),
        ],
        thanks=["Zeta Labs"],
    )
    feedback = build_feedback(facts, "1")
    assert shown(feedback, "own-results")[0] == [
        "1",
        "4.44†; 4.39†",
        "4.415†",
        "3.941",
        "0.474",
        "0.171",
    ]
    assert shown(feedback, "own-mandel")[2][1] == "2.50**"
    assert {row[1] for row in shown(feedback, "findings")} == {"1"}
    assert {block.highlight for block in feedback.blocks() if isinstance(block, Figure)} == {"1"}
    text = wording(feedback)
    assert "High at every level." in text
    assert not [x for x in ("of six", "wrong sample", "Seven stays", "Zeta", "18.56") if x in text]


def test_a_certificate_lists_each_member_in_utc(shown, wording):
    time = datetime.datetime.fromisoformat("2026-03-02T00:30:00+01:00")
    facts = CertificateFacts(
        title="Creosote oil",
        version="2",
        report_sha256="ab" * 32,
        signatures=[
            SignatureFacts(name="First", meaning="approve", time=time, verified=False),
            SignatureFacts(name="Second", meaning="object", time=time, reason="Too few."),
        ],
        unanswered=["Third"],
        quorum=2,
        date=time.date(),
    )
    certificate = documents.build_certificate(facts)
    assert shown(certificate, "signatures-table") == [
        ["First ‡", "Approves", "2026-03-01 23:30:00 UTC", ""],
        ["Second", "Objects", "2026-03-01 23:30:00 UTC", "Too few."],
        ["Third", "No answer", "", ""],
    ]
    assert ("Status", "Not approved") in certificate.details
    assert "ab" * 32 in wording(certificate)


def test_statement_counts_the_outliers_that_were_kept(creosote, wording):
    assert "outlier" not in wording(build_statement(creosote))
    everything = choosing(creosote, result=creosote.measurands[0].all_data, all_data=None)
    statement = build_statement(replace(everything, decisions=()))
    assert "kept include 2 statistical outliers" in wording(statement)


def test_summary_tells_the_panel_of_a_significant_bias(simulated, facts_of, wording):
    references = (Reference("1", Decimal(10)), Reference("2", Decimal(25)))
    report = build_report(facts_of(simulated(), references=references))
    for key in ("summary", "discussion"):
        assert "the bias is significant at level 2." in wording(report, key)
    both = simulated(measurand="Iron") + simulated(measurand="Zinc")
    report = build_report(facts_of(both, references=references))
    assert "at some level for 2 measurands" in wording(report, "summary")


def test_a_thin_level_takes_no_place_in_the_youden_plots(simulated, facts_of):
    rows = [row for row in simulated() if row.level != "2" or row.lab in "12"]
    plotted = [b.plot for b in build_report(facts_of(rows)).blocks() if isinstance(b, Figure)]
    assert [key for key in plotted if "youden" in key] == [Plot("youden", levels=("1", "3")).key]


@pytest.mark.parametrize(("design", "has_k"), [("uniform", True), ("split", False)])
def test_feedback_explains_k_only_where_there_is_one(design, has_k, simulated, facts_of, wording):
    feedback = build_feedback(facts_of(simulated(design), design=design), "1", "Works")
    assert ("of about 1" in wording(feedback)) == has_k
