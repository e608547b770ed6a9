"""ASTM E691 and the HorRat, from the plan to the report."""

from decimal import Decimal

import pytest

from accounts.exceptions import Refused
from reports.inputs.report_inputs import ReportInputs
from ringtrial.documents.formats.html import HtmlRenderer
from studies.actions.homogeneity import record_check
from studies.actions.measurands_and_levels import NewMeasurand, revise_measurands
from studies.models import Concentration
from submissions.actions import queries
from tests.web.analysis.workbench import WorkbenchClient
from tests.web.factories import example_study, make_study, run_jobs, signed_in
from tests.web.studies.forms import words


def test_e691_the_horrat_and_a_homogeneity_check_reach_the_workbench_and_the_report():
    cast = example_study("creosote")
    client, measurand = signed_in(cast.coordinator), cast.study.measurands.get()
    client.post(cast.url("plan/design/"), {"procedure": "e691"})
    client.post(cast.url("plan/concentrations/"), {f"is-{measurand.pk}": "on"})
    assert " is given for Content." in words(client.get(cast.url("plan/")))
    third = cast.study.levels.get(name="3")
    results = {"1": [Decimal("14.0"), Decimal("14.1")], "2": [Decimal("16.0"), Decimal("16.1")]}
    record_check(
        actor=cast.coordinator,
        measurand=measurand,
        level=third,
        results=results,
        sigma_R=Decimal(1),
    )
    workbench = WorkbenchClient.closing(cast)
    assert [level.p for level in workbench.run.result.levels] == [9] * 5
    assert "The 0.5 % limit of ASTM E691" in words(workbench.page("tests/"))

    page = words(workbench.page("decisions/"))
    # Grubbs' statistic for this cell is 2.50 in ISO 5725-2, and is its h.
    assert "Laboratory 1, level 3</a>" in page and "= 2.50 against 2.23" in page
    assert "Not asked" in page and "Proposals" not in page
    cell = {"laboratory": cast.laboratory("1"), "measurand": measurand, "level": third}
    queries.ask(actor=cast.statistician, text="Please check.", **cell)
    assert words(workbench.page("decisions/")).count(">Asked<") == 1

    workbench.decide("1", ground="technical")
    workbench.decide("6", "5", ground="technical")
    run_jobs()
    assert [round(lv.horrat, 2) for lv in workbench.run.result.levels] == [
        1.33,
        2.07,
        1.05,
        1.40,
        1.23,
    ]
    page = words(workbench.page("estimates/"))
    assert "2.07" in page and "Horwitz’s curve" in page

    report = " ".join(
        HtmlRenderer().document(ReportInputs(workbench.measurand.study).document).split()
    )
    for expected in (
        "Precision and bias statement",
        "says nothing about the bias",
        "Comparison with Horwitz’s curve",
        "The homogeneity check failed for level 3",
    ):
        assert expected in report


def test_e691_is_for_the_uniform_design_alone():
    with pytest.raises(Refused, match="uniform-level"):
        make_study(design="split", procedure="e691")
    cast = make_study(design="split", collecting=False)
    assert "E691" not in signed_in(cast.coordinator).get(cast.url("plan/design/")).text


def test_a_unit_that_tells_no_mass_fraction_needs_one_which_lapses_with_the_unit(cast):
    client, pk = signed_in(cast.coordinator), cast.study.measurands.get().pk

    def measured_in(unit):
        revised = [NewMeasurand("Content", unit, id=pk)]
        revise_measurands(actor=cast.coordinator, study=cast.study, measurands=revised)
        return Concentration.objects.mass_fractions(cast.study.measurands.all()).get(pk)

    def declare(text):
        data = {f"is-{pk}": "on", f"fraction-{pk}": text}
        return words(client.post(cast.url("plan/concentrations/"), data))

    assert measured_in("mg/L") is None
    assert "Give the mass fraction" in declare("") and "at most 1" in declare("100")
    declare("1e-6")
    found = [measured_in(unit) for unit in ("mg/L", "µg/L", "g/kg")]
    assert found == [Decimal("1e-6"), None, Decimal("0.001")]
