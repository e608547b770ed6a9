from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ringtrial.engine import Exclusion, Options, analyse
from ringtrial.engine.data.table import Qualifier, ResultRow, ResultTable
from ringtrial.engine.findings import FindingKind, FindingPlace, Severity, find
from ringtrial.engine.findings.populations import best_cut
from ringtrial.reading import read_results
from tools import blunder_rates
from tools.blunder_rates import BLUNDERS, CELLS, PLANTED, BlunderScenario

DATA = Path(__file__).parents[2] / "data"


def in_example(name, design="uniform", **options):
    table = read_results((DATA / f"{name}.csv").read_bytes(), design=design).table
    return find(analyse(table, Options(design, **options)).measurands[0])


def clean(study):
    return study.rows(np.random.default_rng(2))


def scaled(rows, factor):
    """Multiply each result by what `factor` says of its row."""
    return [row._replace(value=round(row.value * Decimal(factor(row)), 2)) for row in rows]


def of_kind(findings, kind):
    return [finding for finding in findings if kind in (finding.kind, *finding.also)]


@pytest.mark.parametrize("options", [{}, {"estimator": "robust"}, {"outliers": "iso5725"}])
def test_creosote_leads_to_laboratory_1_and_to_laboratory_6_at_level_5(options):
    stray, outlier = (
        f for f in in_example("creosote", **options) if f.severity == Severity.SERIOUS
    )
    assert stray.headline == "A result of laboratory 6 at level 5 may belong to level 4."
    assert stray.places == (FindingPlace("6", "5", None, "2"),)
    assert "Neither Cochran’s test nor Grubbs’ picks this out." in stray.evidence
    assert (outlier.kind, outlier.labs, outlier.levels[:2]) == (
        FindingKind.OUTLIER,
        ("1",),
        ("3", "4"),
    )
    assert FindingKind.ONE_SIDED in outlier.also
    assert "2.387 at 1 %" in outlier.evidence[0]  # table C.17


def test_the_judgements_of_example_3_settle_every_serious_finding():
    findings = in_example("creosote", exclusions=(Exclusion("1"), Exclusion("6", "5")))
    assert [(finding.kind, finding.labs) for finding in findings] == [
        (FindingKind.COARSE_ROUNDING, ("3", "7")),  # their results all end in 0
        (FindingKind.INDICATOR, ("7", "4", "6")),
    ]


def test_protein_leads_to_laboratory_5_and_to_the_trend_of_laboratory_6():
    findings = in_example("protein", "split")  # ISO 5725-5, 4.8.4
    assert findings[0].labs == ("5",) and FindingKind.OFTEN_EXTREME in findings[0].also
    assert ("6",) in [finding.labs for finding in of_kind(findings, FindingKind.TREND)]


@pytest.mark.parametrize(
    ("name", "design"), [("protein", "split"), ("soundness", "heterogeneous"), ("pitch", "uniform")]
)
def test_the_standards_other_examples_are_accused_of_no_blunder(name, design):
    findings = in_example(name, design)
    assert 0 < len(findings) <= 6
    assert not {finding.kind for finding in findings} & BLUNDERS


@pytest.mark.parametrize("blunder", PLANTED)
def test_planted_blunders_are_found_in_every_design(blunder):
    assert blunder_rates.found_rate(blunder, BlunderScenario(), 18) == 1


def test_clean_studies_rarely_draw_a_blunder_finding():
    assert blunder_rates.false_alarm_rate(BlunderScenario(labs=10), 120) <= 0.02


def test_a_wrong_unit_is_told_once_and_not_again_as_outliers():
    study = BlunderScenario()
    findings = find(study.analysed(blunder_rates.change_unit(clean(study), "4")))
    (finding,) = (finding for finding in findings if "4" in finding.labs)
    assert (
        finding.headline
        == "10 results of laboratory 4 at levels 1, 2, 3, 4 and 5 look 1\xa0000 times too large."
    )
    assert FindingKind.OUTLIER in finding.also


def test_a_swap_of_levels_ten_apart_is_not_taken_for_two_slipped_marks():
    study = BlunderScenario(levels=3, ratio=10)
    findings = find(study.analysed(blunder_rates.swap_levels(clean(study), "4", "1", "2")))
    assert [(f.kind, f.labs) for f in findings if f.kind in BLUNDERS] == [
        (FindingKind.SWAPPED_LEVELS, ("4",))
    ]


def test_a_whole_cell_of_another_material_is_found():
    study = BlunderScenario()
    rows = scaled(clean(study), lambda row: 1.6 if (row.lab, row.level) == ("4", "2") else 1)
    finding = find(study.analysed(rows))[0]
    assert finding.headline == "Results of laboratory 4 at level 2 may belong to level 3."
    assert finding.places == (FindingPlace("4", "2"),)


def test_a_bias_as_large_as_the_step_between_levels_is_no_blunder():
    study = BlunderScenario()
    findings = find(study.analysed(scaled(clean(study), lambda row: 1.6 if row.lab == "4" else 1)))
    assert (findings[0].kind, findings[0].labs) == (FindingKind.OUTLIER, ("4",))


def test_one_laboratory_on_one_side_against_all_the_others_is_told():
    study = BlunderScenario(labs=6, ratio=4)
    rows = scaled(clean(study), lambda row: 2 if row.lab == "4" else 1)
    (finding,) = of_kind(find(study.analysed(rows)), FindingKind.ONE_SIDED)
    assert finding.labs == ("4",)
    assert "Every other laboratory is on the other side of the general mean." in finding.evidence


def test_a_bias_that_changes_with_the_level_is_found():
    study = BlunderScenario(levels=8)
    rows = scaled(clean(study), lambda row: 0.82 + 0.04 * int(row.level) if row.lab == "4" else 1)
    (finding,) = of_kind(find(study.analysed(rows)), FindingKind.TREND)
    assert finding.labs == ("4",)


def test_poor_repeatability_at_several_levels_is_found():
    study = BlunderScenario()
    rows = scaled(clean(study), lambda row: 1.05 if (row.lab, row.replicate) == ("4", "1") else 1)
    assert ("4",) in [
        f.labs for f in of_kind(find(study.analysed(rows)), FindingKind.OFTEN_EXTREME)
    ]


def test_two_populations_are_named():
    study = BlunderScenario()
    rows = scaled(clean(study), lambda row: 1.2 if row.level == "3" and int(row.lab) <= 5 else 1)
    (finding,) = of_kind(find(study.analysed(rows)), FindingKind.TWO_POPULATIONS)
    assert (finding.labs, finding.levels) == (tuple("12345"), ("3",))


@pytest.mark.parametrize("p", [8, 15, 100])
def test_the_chance_of_two_populations_is_about_right_for_one(p):
    studies = np.sort(np.random.default_rng(p).normal(size=(2000, p)))
    assert 0.01 < np.mean([best_cut(means, 1e-6)[1] < 0.02 for means in studies]) < 0.035


@pytest.mark.parametrize("design", ["uniform", "nested", "staggered"])
def test_copied_replicates_are_suspiciously_small_spreads(design):
    study = BlunderScenario(design=design)
    rows = clean(study)
    first = {row.level: row.value for row in rows if row.lab == "4"}
    rows = [row._replace(value=first[row.level]) if row.lab == "4" else row for row in rows]
    (finding,) = of_kind(find(study.analysed(rows)), FindingKind.SMALL_SPREADS)
    assert finding.labs == ("4",)


def test_outliers_from_many_laboratories_put_the_method_in_doubt():
    study = BlunderScenario(labs=12, ratio=3)
    rows = scaled(clean(study), lambda row: 1.3 if row.lab == row.level else 1)
    finding = find(study.analysed(rows))[0]
    assert finding.kind == FindingKind.METHOD_IN_DOUBT
    assert finding.evidence[0] == "5 of 12 laboratories have outliers, at 5 of 5 levels."


def test_outliers_and_exclusions_beyond_two_ninths_of_a_level_are_told():
    findings = in_example("creosote", exclusions=(Exclusion("2", "3"), Exclusion("4", "3")))
    (finding,) = of_kind(findings, FindingKind.METHOD_IN_DOUBT)
    assert (finding.labs, finding.levels) == (("1", "2", "4"), ("3",))


@pytest.mark.parametrize(
    ("faulty", "told"),
    [("", "4 of 12 laboratories"), ("2", "3 of 11 laboratories"), ("234", None)],
)
def test_exclusions_on_technical_grounds_do_not_count_towards_two_ninths(faulty, told):
    study = BlunderScenario(labs=12, ratio=3)
    rows = scaled(clean(study), lambda row: 1.3 if row.lab == row.level == "1" else 1)
    options = Options(exclusions=tuple(Exclusion(lab, "1") for lab in "234"))
    (result,) = analyse(ResultTable.from_rows(rows), options).measurands
    findings = find(result, technical=[Exclusion(lab) for lab in faulty])
    evidence = [each.evidence[0] for each in of_kind(findings, FindingKind.METHOD_IN_DOUBT)]
    assert [told in sentence for sentence in evidence] == ([True] if told else [])


@given(st.data(), st.sampled_from(list(CELLS)), st.sampled_from(["keep", "iso5725", "tr21074"]))
def test_any_study_gives_findings_in_order_that_point_at_its_cells(data, design, outliers):
    numbers = ["0", "1", "1.0", "1.1", "10", "-3", "1e-100", "1e100", "1000000000000.1", None]
    pool = data.draw(st.lists(st.sampled_from(numbers), min_size=1, max_size=4))
    random = np.random.default_rng(data.draw(st.integers(0, 99)))
    rows = [
        ResultRow("", lab, level, sample, replicate, Decimal(value) if value else None, qualifier)
        for lab in "ABCDEFGHI"[: data.draw(st.integers(1, 9))]
        for level in "1234"[: data.draw(st.integers(1, 4))]
        for sample, replicate, _ in CELLS[design]
        for value in [pool[min(random.geometric(0.7), len(pool)) - 1]]
        for qualifier in [Qualifier.MEASURED if value else Qualifier.MISSING]
    ]
    options = Options(design, outliers=outliers, exclusions=(Exclusion("B", "1"),))
    findings = find(analyse(ResultTable.from_rows(rows), options).measurands[0])
    assert findings == sorted(findings, key=lambda finding: finding.kind.rank)
    for finding in findings:
        assert {place[:2] for place in finding.places} <= {(row.lab, row.level) for row in rows}
        assert finding.places and finding.evidence and "nan" not in " ".join(finding.evidence)
