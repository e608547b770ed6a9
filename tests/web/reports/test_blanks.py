"""Blanks and cells that are not asked, from the analysis to the evidence bundle."""

import json

import pytest

from analysis.runs import catch_up, current_run
from reports.files.evidence_bundle import bundle
from reports.inputs.storage import loaded
from ringtrial.documents.inline_text import plain
from ringtrial.evidence.packing import pack, unpack
from ringtrial.evidence.verification import verify
from submissions.actions.submitting import submit_entries
from submissions.placement import TypedResult
from tests.web.api.client import Caller
from tests.web.factories import make_study, run_jobs, signed_in
from tests.web.reports import stages
from tests.web.scoping import assign, declare
from tests.web.studies.forms import words

ON_BLANK = {
    "1": ["<LOQ", "<0.5"],
    "2": ["3.10", "0.00"],
    "3": ["-0.20", "<LOQ"],
    "4": ["2.0", ">9"],
}


@pytest.fixture
def cast():
    """Level 3 holds no ZEA, and no level any T-2. Laboratory 4 reports OTA as missing."""
    cast = make_study(
        codes="1234", levels="123", measurands=("ZEA", "OTA", "T2"), coded_replicates=True
    )
    for code, values in stages.VALUES.items():
        texts = {"ZEA": values + ON_BLANK[code], "T2": ["<1"] * 6}
        if code != "4":
            texts["OTA"] = values + values[:2]
        entries = [
            TypedResult(
                measurand=name, level=row["level"], replicate=row["replicate"], text=row["value"]
            )
            for name, own in texts.items()
            for row in stages.rows(own)
        ]
        submit_entries(
            actor=cast.coordinator,
            laboratory=cast.laboratory(code),
            entries=entries,
            details={"why-missing": "We have no column for it."},
        )
    return stages.analysed(cast)


def narrow(cast):
    declare(cast, ZEA={"3": "blank"}, T2=dict.fromkeys("123", "blank"))
    assign(cast, "4", OTA=False)
    catch_up(cast.study)
    run_jobs()


def table(document, key):
    found = next(block for block in document.blocks() if getattr(block, "key", "") == key)
    return [[plain(cell.text) for cell in row] for row in found.rows]


def test_runs_follow_a_late_blank_and_an_exemption_and_come_back_without_them(cast):
    zea, ota, t2 = cast.study.measurands.all()
    before = current_run(zea)
    assert current_run(ota).result.labs == ("1", "2", "3", "4")
    stages.exclude(cast, "2", "3")
    stages.exclude(cast, "1")
    narrow(cast)
    assert [level.level for level in current_run(zea).result.levels] == ["1", "2"]
    assert current_run(ota).result.labs == ("1", "2", "3") and current_run(t2) is None
    assert stages.report_inputs(cast).obstacles == []
    declare(cast, ZEA={"3": "precision"})
    catch_up(cast.study)
    assert current_run(zea).dataset == before.dataset
    assert len(current_run(zea).engine_options.exclusions) == 2


def test_the_workbench_and_the_api_count_false_positives(cast):
    narrow(cast)
    client, (zea, _, t2) = signed_in(cast.statistician), cast.study.measurands.all()
    assert "3 false positives" in words(client.get(cast.url("analysis/")))
    assert "3 of 8" in client.get(cast.url(f"analysis/{zea.pk}/blanks/")).text
    assert "0 of 8" in client.get(cast.url(f"analysis/{t2.pk}/blanks/")).text
    cell = client.get(cast.url(f"analysis/{zea.pk}/cell/?lab=2&level=3")).text
    assert "is a blank" in cell and "Move a result" in cell and "Exclude or retain" not in cell
    blank = Caller(cast.statistician, cast).list("blanks/")[0]
    assert list(blank["counts"].values()) == [8, 3, 3, 0, 2, 4, 2]
    found = [each for each in blank["results"] if each["counted_as"] == "false_positive"]
    assert [(each["laboratory"], each["value"]) for each in found] == [
        ("2", "3.10"),
        ("4", "2.0"),
        ("4", "9"),
    ]
    assert Caller(cast.supervisor("1"), cast).get("blanks/").status_code == 403


def test_the_report_the_feedback_and_the_bundle_have_the_blanks(cast):
    narrow(cast)
    version = stages.approve(cast, stages.send(cast))
    report, feedback = loaded(version).report, loaded(version).feedback("4")
    assert table(report, "blank-counts")[0] == ["ZEA", "3", "3 of 8", "2 of 4", "3", "0", "2"]
    assert table(report, "blank-results")[1] == ["", "", "2", "3.10; 0.00", "1 of 2"]
    assert table(report, "not-asked") == [["OTA", "4"]]
    text = stages.text_of(report)
    assert table(report, "materials") == [["1", "For T2"], ["2", "For T2"], ["3", "For ZEA, T2"]]
    assert text.count("at 3 levels (3 are blanks for some of the measurands)") == 2
    assert "sent as blind duplicates" in text and "no column" not in text
    assert table(feedback, "own-blanks")[0] == ["ZEA (%)", "3", "2.0; >9", "2 of 2", "3 of 8"]
    assert "OTA" not in stages.text_of(feedback)

    files = unpack(content := bundle(version))
    assert verify(content).intact and verify(content).reproduced
    assert json.loads(files["final-values.json"])["blanks"][0]["false_positives"] == 3
    assert files["not-asked.csv"].count(b"missing") == 6
    changed = files | {"blanks.csv": files["blanks.csv"].replace(b"3.10", b"0.00")}
    problems = verify(pack(changed)).integrity[
        "Each laboratory's results are those that were submitted"
    ]
    assert problems == ["The results of laboratory 2 are not those that were last submitted."]
