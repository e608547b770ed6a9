"""A design, an outlier procedure and an estimator that are only files in their folders."""

import json
import sys
from importlib import import_module
from pathlib import Path

import pytest

from accounts.exceptions import Refused
from analysis.actions.choices import choose_estimator
from reports.inputs.report_inputs import ReportInputs
from ringtrial.commands import main
from ringtrial.design_descriptions import DESCRIPTIONS
from ringtrial.documents.formats.html import HtmlRenderer
from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.estimators import ESTIMATORS
from ringtrial.engine.procedures import PROCEDURES
from studies.instructions import drafted
from tests.web.analysis.workbench import WorkbenchClient
from tests.web.factories import make_study, run_jobs, signed_in
from tests.web.studies.forms import words

TOYS = Path(__file__).with_name("toys")
LIBRARY = Path(__file__).parents[2] / "ringtrial"
CELL_MEANS = {"1": 10.0, "2": 10.2, "3": 10.4, "4": 10.6, "5": 14.0}  # gap / range = 3.4 / 4
ROWS = [
    {"lab": lab, "level": "1", "sample": lot, "replicate": n, "value": f"{mean + by_lot + e:.2f}"}
    for lab, mean in CELL_MEANS.items()
    for lot, by_lot in (("1", -0.1), ("2", 0.1))
    for n, e in (("1", -0.05), ("2", 0.05))
]


@pytest.fixture(autouse=True)
def toys(monkeypatch):
    """Act as if the toys' files had been copied into the four folders."""
    registries = DESIGNS, DESCRIPTIONS, PROCEDURES, ESTIMATORS
    assert all(registries)  # They are loaded, and so will be put back without the toys.
    for registry in registries:
        package, folder = import_module(registry.package), TOYS / registry.package.split(".")[-1]
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(folder)])
        monkeypatch.delitem(vars(registry), "_kinds")
    yield
    for name, module in list(sys.modules.items()):
        if name.startswith("ringtrial.") and LIBRARY not in Path(module.__file__).parents:
            del sys.modules[name]


@pytest.fixture
def analyse(tmp_path, capsys):
    file = tmp_path / "results.csv"
    file.write_text("\n".join(map(",".join, [ROWS[0], *(row.values() for row in ROWS)])))
    return lambda *flags: (main(["analyse", str(file), *map(str, flags)]), *capsys.readouterr())


def test_the_command_takes_the_design_and_the_procedure(analyse, tmp_path):
    flags = ("--design", "batches", "--outliers", "gap")
    status, out, _ = analyse(*flags, "--report", tmp_path / "report.pdf")
    text = " ".join(out.split())
    assert status == 0 and (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    assert "Design: Toy batches" in text and "Outliers: Discard what lies beyond a gap" in text
    assert "5: outlier, discarded. Gap, highest: 0.850 (10 %: 0.600, 2.5 %: 0.700)." in text
    (level,) = json.loads(analyse(*flags, "--format", "json")[1])["measurands"][0]["levels"]
    assert (level["p"], level["mean"]) == (4, pytest.approx(10.3))


def test_the_command_takes_the_estimator(analyse):
    _, out, err = analyse("--design", "batches", "--estimator", "median", "--format", "json")
    (level,) = json.loads(out)["measurands"][0]["levels"]
    assert level["mean"] == pytest.approx(10.4)
    assert {"kind": "only_a_toy", "values": {"count": 5}} in level["warning_details"]
    assert "The median of 5 cells is only a toy." in err


@pytest.mark.parametrize(
    ("flags", "refusal"),
    [
        ("--design nested --outliers gap", "TOY 2 is for the toy batches design, not the nested"),
        ("--design nested --estimator median", "median estimator is for the toy batches design"),
        ("--design batches --estimator median --outliers gap", "discards no outliers (TOY 3)"),
    ],
)
def test_the_command_refuses_what_does_not_go_together(analyse, flags, refusal):
    status, _, err = analyse(*flags.split())
    assert status == 2 and refusal in " ".join(err.split())


def test_a_study_takes_all_three_from_its_plan_to_its_report():
    cast = make_study(codes=CELL_MEANS, levels="1", design="batches", samples=2, procedure="gap")
    coordinator = signed_in(cast.coordinator)
    assert "Toy batches" in words(coordinator.get("/studies/new/"))
    assert "Replicates with each lot" in words(coordinator.get("/studies/new/?start=batches"))
    plan = words(coordinator.get(cast.url("plan/")))
    assert "2 replicates with each of 2 lots" in plan.lower() and "As in TOY 2" in plan
    assert coordinator.get(cast.url("plan/planner/")).status_code == 200
    assert "Open 2 lots of reagent." in drafted(cast.study)
    for lab in CELL_MEANS:
        cast.report(lab, [row for row in ROWS if row["lab"] == lab])

    workbench = WorkbenchClient.closing(cast)
    assert workbench.run.result.levels[0].p == 5
    tests = words(workbench.page("tests/"))
    assert "The tests of TOY 2" in tests and "significant at 2.5 %" in tests
    assert "an outlier by the gap test (0.850 against 0.700 at 2.5 %)" in words(workbench.page())
    proposals = words(workbench.page("decisions/"))
    assert "The procedure of TOY 2" in proposals
    assert "Gap, highest: 0.850 against 0.700 at 2.5 %." in proposals
    accepted = {"do": "exclude", "accepted": '["5","1",null,null]'}
    assert workbench.client.post(workbench.url("decisions/"), accepted).status_code == 302
    run_jobs()
    assert workbench.run.result.levels[0].mean == pytest.approx(10.3)

    assert "Median leaves out only what is excluded on technical" in words(
        workbench.page("estimates/")
    )
    choice = {"estimator": "median", "incomplete_cells": "keep", "negative_variance": "carry"}
    choose_estimator(
        actor=cast.statistician, measurand=workbench.measurand, reason="Why not.", **choice
    )
    run_jobs()
    assert workbench.run.result.levels[0].mean == pytest.approx(10.4)
    assert "the median of the cell means" in words(workbench.page("working/?level=1"))
    for page in "", "results/", "tests/", "final/", "runs/", "cell/?lab=5&level=1":
        assert workbench.page(page).status_code == 200

    inputs = ReportInputs(workbench.measurand.study)
    report = " ".join(HtmlRenderer().document(inputs.document).split())
    for expected in (
        "The design was that of TOY 1: at each level, a laboratory obtained 2 results on each of 2 lots.",
        "Outlier by TOY 2.",
        "The tests were those of TOY 2, clause 3.",
        "Cochran’s or Toy’s test finds significant at 10 %",
        "Two results from one laboratory, obtained under changed conditions",
        "The estimates were made by the median of TOY 3.",
        "The median of 5 cells is only a toy.",
    ):
        assert expected in report
    assert "Grubbs" not in report


def test_a_study_of_another_design_is_offered_neither():
    with pytest.raises(Refused, match="TOY 2 is for the toy batches design alone"):
        make_study("other", procedure="gap")
    cast = make_study(levels="1", design="nested", samples=2, codes=CELL_MEANS)
    assert "TOY 2" not in words(signed_in(cast.coordinator).get(cast.url("plan/design/")))
    for lab in CELL_MEANS:
        cast.report(lab, [row for row in ROWS if row["lab"] == lab])
    workbench = WorkbenchClient.closing(cast)
    assert "TOY 2" not in words(workbench.page("decisions/"))
    assert "Median" not in words(workbench.page("estimates/"))
    with pytest.raises(Refused, match="median estimator is for the toy batches design"):
        choose_estimator(
            actor=cast.statistician, measurand=workbench.measurand, estimator="median", reason="No."
        )


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ("name = 'iso5725'", "name is taken"),
        ("significance = (0.02, 0.001)", "pair test has limits at 5 % and 1 % alone"),
        ("flag_significance = 0.1", "at less than 5 %"),
        ("flag_significance = 0.005; discards = True", "cannot also discard"),
        ("discards = True; standard = ''", "needs a `standard`"),
    ],
)
def test_a_procedure_that_would_mislead_is_refused_when_it_is_loaded(tmp_path, settings, fault):
    (tmp_path / "faulty.py").write_text(
        "from ringtrial.engine.procedures.base import Procedure\n"
        f"class Faulty(Procedure): name = 'faulty'; standard = 'TOY 4'; {settings}"
    )
    import_module(PROCEDURES.package).__path__.append(str(tmp_path))
    with pytest.raises(TypeError, match=f"faulty cannot be used.*{fault}"):
        list(PROCEDURES)
