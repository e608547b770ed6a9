"""Every resource, and what each role gets of it."""

import hashlib
from decimal import Decimal
from urllib.parse import urlsplit

import pytest
from django.test import Client

from analysis.actions.decisions import NewDecision, decide, withdraw
from reports.actions.publishing import set_published
from reports.actions.sending import send_report
from ringtrial.engine.options import Exclusion
from studies.actions.concentrations import declare_concentrations
from studies.actions.homogeneity import withdraw_check
from studies.models import Target
from submissions.actions.closing import close_collection
from tests.web.api import fixtures
from tests.web.api.client import OWN, ROOT, Caller, column, failed
from tests.web.factories import example_study, make_study, person, run_jobs
from tests.web.reports import stages


def test_the_plan_is_read_in_full_by_planners_and_in_part_by_a_laboratory(cast, lab):
    measurand, level = cast.study.measurands.get(), cast.study.levels.first()
    cast.study.levels.update(description="Secret blend")
    Target.objects.create(measurand=measurand, level=level, reference=Decimal("10.250"))
    planner = Caller(cast.panel[0], cast)
    study = {
        "slug": "trial",
        "title": "Study of trial",
        "method": "Titration",
        "organisation": "",
        "state": "collecting",
        "archived": False,
        "time_zone": "UTC",
        "readings": [],
    }
    plan = {
        "design": "uniform",
        "samples": 1,
        "replicates": 2,
        "coded_replicates": False,
        "laboratories_choose_measurands": False,
        "procedure": "iso5725",
        "deadline": "2040-03-01T16:00:00Z",
    }
    assert planner.read() == study | {"roles": ["panel"], "plan": plan}
    assert lab.list(f"{ROOT}studies/") == [lab.read()] == [study | {"roles": ["supervisor"]}]

    content = {"name": "Content", "unit": "%", "decimals": 2}
    unset = dict.fromkeys(["decimals", "reference_uncertainty", "plausible_low", "plausible_high"])
    unset |= dict.fromkeys(["expected_low", "expected_high"])
    targets = [unset | {"level": "1", "use": "precision", "reference": "10.250"}]
    assert planner.list("measurands/") == [content | {"mass_fraction": None, "targets": targets}]
    assert lab.list("measurands/") == [content]
    assert planner.list("levels/")[0] == {"name": "1", "description": "Secret blend", "matrix": ""}
    assert lab.list("levels/") == [{"name": "1"}, {"name": "2"}]

    stranger = Caller(person("Stranger"), cast)
    assert stranger.list(f"{ROOT}studies/") == []
    for address in fixtures.ADDRESSES:
        failed(stranger.get(address.format(run=1)), 404, "not_found")


def test_names_are_for_the_coordinator_and_others_go_by_code():
    cast = make_study(codes="4312")
    private = {"operators": "Secret Operator", "equipment": "Secret Burette", "comments": "Slow."}
    for code in "312":
        fixtures.report(cast, code, **private)
    fixtures.ask(cast, "2")
    people = cast.coordinator, cast.statistician, cast.supervisor("1"), cast.panel[0]
    coordinator, statistician, lab, panel = (Caller(user, cast) for user in people)

    assert column(coordinator.list("laboratories/"), "name", "submission") == [
        (f"Secret Works {code}", None if code == "4" else 1) for code in "1234"
    ]
    assert statistician.list("laboratories/") == [
        {"code": code, "status": "accepted", "submission": 1} for code in "123"
    ]
    assert column(lab.list("laboratories/"), "name") == ["Secret Works 1"]
    assert panel.list("laboratories/") == []

    theirs = "laboratories/2/submissions/1/"
    assert private.items() <= coordinator.read(theirs).items()
    blind = statistician.read(theirs)
    assert "Secret" not in str(blind) and blind["comments"] == "Slow."
    assert blind["results"][0] == {
        "measurand": "Content",
        "place": {"level": "1", "sample": "", "replicate": "1"},
        "value": "10.60",
        "qualifier": "measured",
        "measured_on": None,
        "note": "",
    }
    failed(panel.get(theirs), 403, "forbidden")
    failed(statistician.get("laboratories/2/samples/"), 403, "forbidden")
    failed(statistician.submit({"results": []}), 403, "forbidden")
    failed(statistician.get("laboratories/4/submissions/"), 404, "not_found")
    for rest in ("samples/", "submissions/", "submissions/1/"):
        another, nobody = (lab.get(f"laboratories/{code}/{rest}") for code in "29")
        failed(another, 404, "not_found")
        assert another.content == nobody.content
    failed(lab.submit({"results": []}, laboratory="laboratories/2/"), 404, "not_found")
    assert column(statistician.list("queries/"), "laboratory", "level") == [("2", "1")]
    assert lab.list("queries/") == []


def test_a_laboratory_cannot_pair_its_coded_replicates():
    cast = make_study(coded_replicates=True)
    lab = Caller(cast.supervisor("1"), cast)
    samples = lab.list(f"{OWN}samples/")
    assert column(samples, "code") == sorted(column(samples, "code")) and len(samples) == 4
    by_level = {"results": [{"level": "1", "replicate": "1", "value": "1.0"}]}
    assert "sample code is not given" in failed(lab.submit(by_level), 422, "refused")[0][1]
    receipt = lab.submit({"results": lab.results("1.0", "1.1", "1.2", "1.3")}).json()
    fixtures.ask(cast)
    for shown in (*samples, *receipt["results"], *lab.list("queries/")):
        assert shown["level"] is None and "place" not in shown
    assert set(column(receipt["results"], "replicate")) == {"1"}
    assert lab.list("levels/") == []

    key = Caller(cast.coordinator, cast).list(f"{OWN}samples/")
    assert {each["code"]: (each["place"]["level"], each["place"]["replicate"]) for each in key} == {
        sample.code: (sample.level.name, sample.replicate)
        for sample in cast.laboratory("1").samples.all()
    }


def test_a_correction_answers_a_query(cast, lab):
    lab.submit({"results": lab.results("10.1", "10.3", "20.2", "20.5")})
    fixtures.ask(cast)
    keys = "text", "outcome", "answer", "submission"
    assert column(lab.list("queries/"), *keys) == [("Please check.", "open", "", None)]
    lab.submit({"results": lab.results("10.2"), "reason": "A slip."})
    assert column(lab.list("queries/"), *keys) == [("Please check.", "corrected", "A slip.", 2)]


def test_decisions_and_runs_with_e691_and_the_horrat():
    cast = example_study("creosote", procedure="e691")
    measurand, caller = cast.study.measurands.get(), Caller(cast.statistician, cast)
    declare_concentrations(actor=cast.coordinator, study=cast.study, declared={measurand: None})
    close_collection(actor=cast.coordinator, study=cast.study)
    assert caller.read()["plan"]["procedure"] == "e691"
    assert caller.list("measurands/")[0]["mass_fraction"] == "0.01"
    (first,) = caller.list("runs/")
    assert (first["state"], caller.read(f"runs/{first['id']}/")["output"]) == ("waiting", None)
    run_jobs()
    output = caller.read(f"runs/{first['id']}/")["output"]
    third = output["levels"][2]
    (h,) = (x["value"] for x in third["mandel"] if (x["statistic"], x["lab"]) == ("h", "1"))
    # ISO 5725-2 gives 2.50 for this cell, and E691's limits for 9 pairs are 2.23 and 2.41.
    assert [round(x, 2) for x in (h, third["h_critical"], third["k_critical"])] == [2.5, 2.23, 2.41]
    assert third["p"] == 9 and third["results"]["value"][:2] == ["17.40", "16.90"]

    targets = Exclusion("1"), Exclusion("6", "5"), Exclusion("7", "4")
    new_decisions = [NewDecision(target, "A faulty balance.", "technical") for target in targets]
    *_, last = decide(actor=cast.statistician, measurand=measurand, new_decisions=new_decisions)
    withdraw(actor=cast.statistician, decision=last, reason="It was sound.")
    run_jobs()
    keys = "laboratory", "level", "kind", "in_force", "replaces"
    assert column(caller.list("decisions/"), *keys) == [
        ("1", None, "exclude", True, None),
        ("6", "5", "exclude", True, None),
        ("7", "4", "exclude", False, None),
        ("7", "4", "withdraw", False, last.pk),
    ]
    runs = caller.list("runs/")
    assert column(runs, "number", "current") == [(1, False), (2, False), (3, True)]
    levels = caller.read(f"runs/{runs[2]['id']}/")["output"]["levels"]
    # ISO 5725-2, example 3.
    assert [round(each["s_R"], 3) for each in levels] == [0.171, 0.498, 0.400, 0.579, 0.637]
    # At level 4, the mean is 15.588125 and s_R is 0.578595.
    assert levels[3]["horrat"] == pytest.approx(57.8595 / 15.588125 / (2 * 0.15588125**-0.15))

    failed(Caller(cast.panel[0], cast).get("runs/"), 403, "forbidden")
    failed(Caller(cast.statistician, make_study()).get(f"runs/{first['id']}/"), 404, "not_found")


def test_the_homogeneity_checks_in_force(cast, lab):
    measurand = cast.study.measurands.get()
    first, _ = (
        fixtures.check_homogeneity(cast, measurand, each) for each in cast.study.levels.all()
    )
    withdraw_check(actor=cast.coordinator, check=first, reason="Another material.")
    (check,) = Caller(cast.panel[0], cast).list("homogeneity/")
    assert column([check], "level", "sigma_R", "verdict") == [("2", "0.40", "passed")]
    assert dict(column(check["containers"], "label", "results")) == fixtures.CONTAINERS
    assert (check["s_w"] ** 2, check["s_s"] ** 2) == pytest.approx((1 / 200, 1 / 300 - 1 / 400))
    # From tables: χ²(2) is 5.991 and F(2, 3) is 9.552 at 95 %.
    critical = 5.991 / 2 * 0.12**2 + (9.552 - 1) / 2 / 200
    assert check["s_critical"] ** 2 == pytest.approx(critical, rel=1e-3)
    failed(lab.get("homogeneity/"), 403, "forbidden")


def test_a_report_from_review_to_publication():
    cast = stages.collected(details={"2": {"comments": "Slow."}})
    lab, panel = Caller(cast.supervisor("1"), cast), Caller(cast.panel[0], cast)
    stages.clear(stages.analysed(cast))
    previewed = stages.report_inputs(cast).fingerprint
    version = send_report(actor=cast.coordinator, study=cast.study, previewed=previewed)
    failed(panel.get("reports/1/pdf/"), 409, "conflict")
    run_jobs()
    assert column(panel.list("reports/"), "number", "approved_at") == [(1, None)]
    assert panel.read("reports/1/")["runs"] == column(panel.list("runs/"), "id")
    sent = panel.read("laboratories/2/submissions/1/")
    assert sent.keys() == {"number", "submitted_at", "source", "entered_by", "results"}
    assert "note" not in sent["results"][0]
    assert lab.list("reports/") == []
    for address in ("reports/1/", "reports/1/pdf/"):
        failed(lab.get(address), 404, "not_found")

    stages.approve(cast, stages.fresh(cast, version))
    report = lab.read("reports/1/")
    assert (report["status"], report["public_url"]) == ("approved", None) and "runs" not in report
    assert column(report["signatures"], "meaning") == ["approve"] * 2
    assert all(column(report["signatures"], "signed_at"))
    assert hashlib.sha256(lab.get("reports/1/pdf/").getvalue()).hexdigest() == report["sha256"]
    # The four laboratories' repeats at level 1 differ by 0.2, 0.1, 0.1 and 0.4.
    level = report["final_values"]["measurands"][0]["levels"][0]
    assert (level["mean"], level["s_r"] ** 2) == pytest.approx((10.25, 0.22 / 8))

    set_published(actor=cast.coordinator, study=cast.study, published=True)
    address = urlsplit(lab.read("reports/1/")["public_url"]).path
    assert "Titration" in Client().get(address).text
    set_published(actor=cast.coordinator, study=cast.study, published=False)
    assert lab.read("reports/1/")["public_url"] is None
