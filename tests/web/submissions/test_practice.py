"""The practice round, from its plan to the real parcels."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from accounts.exceptions import Refused
from portal.collection.actions import close_and_analyse
from reports.inputs.report_inputs import ReportInputs
from studies import audit
from studies.actions.archiving import delete_draft
from studies.actions.collection import open_collection
from studies.actions.copying import copy_study
from studies.actions.dispatch import record_dispatch
from studies.actions.laboratories import NewLaboratory, add_laboratories, removable
from studies.actions.measurands_and_levels import NewLevel, NewMeasurand, revise_measurands
from studies.actions.samples import add_practice_samples
from studies.models import Exemption, Study
from studies.practice import held_back, practice_targets, round_of
from submissions.actions.practice_round import remove_practice_round
from submissions.actions.practice_tries import ask_for_another_try, pass_laboratories
from submissions.models import PracticeTry
from submissions.practice.comparison import compare, target_columns
from submissions.practice.reminders import remind_of_practice
from submissions.practice.summary import practice_summary
from tests.web.factories import make_study, run_jobs, signed_in
from tests.web.forms import Page
from tests.web.reports import stages
from tests.web.submissions.lab import DESIGNS, Inputs, Lab
from tests.web.submissions.practice import DEADLINE, attempt, by, editions, plan, send, standing


@pytest.fixture
def early():
    return make_study(measurands=("Lead", "Zinc"), collecting=False)


def enter(lab, *texts, **more):
    page = lab.get("practice/")
    names = [cell["name"] for cell in Inputs(page).cells.values()]
    return Page(lab.client, page, "parcel").post(dict(zip(names, texts, strict=True)) | more)


def judge(cast, codes, do, **more):
    data = {"laboratory": editions(cast, codes), "do": do, **more}
    return signed_in(cast.coordinator).post(cast.url("practice/"), data, follow=True).text


def dispatch(cast, code):
    record_dispatch(
        **by(cast), laboratories=[cast.laboratory(code).pk], dispatched_on=date(2020, 6, 1)
    )


def mails(cast, kind="practice"):
    return [each.mail for each in cast.study.letters.filter(kind__startswith=kind).order_by("pk")]


def test_a_laboratory_far_off_tries_again_and_only_then_gets_the_real_parcel(early, mailing):
    coordinator, lab = signed_in(early.coordinator), Lab(early, "2")
    typed = {"day": "2040-02-01", "targets-value": ["200", "40,0"], "usual_tolerance": "10 %"}
    Page.at(coordinator, early.url("practice/plan/"), "samples").post(typed)
    assert standing(early, "2").state == "awaits_sample"

    pk = lab.laboratory.pk
    sent = {"laboratory": pk, f"tracking-{pk}": "JD 0146", "dispatched_on": "2020-05-04"}
    Page.at(coordinator, early.url("practice/parcels/"), "dispatched_on").post(sent)
    assert "JD 0146" in mails(early)[-1].body and "1 Feb 2040" in mails(early)[-1].body
    assert "Enter your practice results" in lab.client.get("/").text

    assert enter(lab, "290", "41,0").status_code == 302
    assert "Judge the practice results" in coordinator.get("/").text
    page = coordinator.get(early.url("practice/")).text
    assert '+45.0 % <b role="img" aria-label="Outside' in page
    assert '+2.5 % <b role="img" aria-label="Within' in page
    with pytest.raises(Refused, match="not been passed by Secret Works 2"):
        dispatch(early, "2")

    first = standing(early, "2").parcel.codes
    assert "what to check" in judge(early, "2", "again")
    judge(early, "2", "again", note="Check the standard.", fresh_samples="on", day="2040-02-10")
    assert "Check the standard." in mails(early)[-1].body
    assert "Check the standard." in lab.get("practice/").text
    fresh = standing(early, "2")
    assert fresh.state == "awaits_sample" and fresh.parcel.codes != first
    labels = coordinator.get(early.url("practice/labels/")).text
    assert fresh.parcel.codes[0] in labels and first[0] not in labels
    send(early, "2")
    assert standing(early, "2").state == "try_again"
    assert standing(early, "2").deadline == datetime(2040, 2, 10, 17, tzinfo=UTC)

    enter(lab, "204", "39")
    assert "1 laboratory has passed" in judge(early, "2", "pass")
    assert mails(early)[-1].subject.startswith("You have passed")
    dispatch(early, "2")
    assert held_back(early.study) == {early.laboratory(code).pk for code in "13"}
    assert [each.results[0]["text"] for each in lab.laboratory.practice_tries.all()] == [
        "290",
        "204",
    ]
    assert "practice.repeated" in early.study.events.values_list("action", flat=True)


@pytest.mark.parametrize(
    ("relative", "text", "deviation", "agreement"),
    [
        (True, "220", "+10.0 %", "within"),
        (True, "220.1", "+10.05 %", "outside"),
        (True, "150", "−25.0 %", "outside"),
        (False, "190.0", "−10.0", "within"),
        (False, "211", "+11", "outside"),
        (True, "<180", "", "outside"),
        (True, "<181", "", "unclear"),
        (True, ">220", "", "outside"),
        (True, "n.d.", "", "unclear"),
        (True, "<LOQ", "", "unclear"),
    ],
)
def test_a_result_against_a_target_of_200_with_a_tolerance_of_10(
    cast, relative, text, deviation, agreement
):
    plan(cast, "200", "10", relative=relative)
    columns = target_columns(cast.study.measurands.all(), practice_targets(cast.study))
    ((cell,),) = compare(attempt(cast, "1", text), columns).values()
    assert (cell.result.shown, cell.deviation, cell.agreement) == (text, deviation, agreement)


@pytest.mark.parametrize("shows_targets", [False, True])
def test_targets_are_shown_only_after_passing_and_other_laboratories_never(
    early, mailing, shows_targets
):
    plan(early, shows_targets=shows_targets)
    lab = Lab(early, "1")
    attempt(early, "2", "555.5", "555.5", remark="Rival remark")
    attempt(early, "1", "700", "900")

    def seen():
        api = lab.client.get(f"/api/v1/studies/{early.study.slug}/laboratories/1/practice/")
        assert api.json()["tries"][0]["results"][0]["value"] == "700"
        return lab.get("practice/").text, api.text

    assert not any("731.7" in text or "tolerance" in text for text in seen())
    pass_laboratories(**by(early), editions=editions(early, "12"))
    assert ["731.7" in text for text in seen()] == [shows_targets] * 2
    assert not any("555.5" in text or "Rival" in text for text in seen())
    assert "731.7" not in str([audit.chain(early.study), [mail.body for mail in mails(early)]])
    assert lab.client.get(early.url("results/2/practice/")).status_code == 404
    assert lab.client.get(early.url("practice/")).status_code == 403


def test_a_verdict_on_an_outdated_page_is_refused_but_a_double_click_is_not(early):
    plan(early)
    attempt(early, "1", "700", "700")
    attempt(early, "2", "700", "700")
    stale = editions(early, "12")
    attempt(early, "2", "70", "700")
    with pytest.raises(Refused, match="Secret Works 2 has submitted a newer try"):
        pass_laboratories(**by(early), editions=stale)
    assert not standing(early, "1").passed
    for _ in range(2):
        pass_laboratories(**by(early), editions=stale[:1])
    assert early.laboratory("1").practice_verdicts.count() == 1
    with pytest.raises(Refused, match="Someone else has given"):
        ask_for_another_try(**by(early), editions=stale[:1], note="Too low.")
    with pytest.raises(Refused, match="No further try"):
        attempt(early, "1", "1", "1")


def test_passing_without_a_try_takes_a_reason_and_can_be_taken_back_until_the_parcel_leaves(cast):
    plan(cast)
    assert "Say why you pass without one" in judge(cast, "12", "pass")
    assert "Nobody was passed" in judge(cast, "12", "pass", note="Low.", day="2040-02-10")
    assert "No mail goes to Secret Works 1 and" in judge(cast, "12", "pass", note="They wrote it.")
    samples = signed_in(cast.coordinator).get(cast.url("samples/")).text
    assert (samples.count(">Ready<"), samples.count("Practice not passed")) == (2, 1)
    dispatch(cast, "1")
    assert "its real samples have left" in judge(cast, "1", "again", note="A slip.")
    judge(cast, "2", "again", note="A slip.")
    with pytest.raises(Refused, match="not been passed"):
        dispatch(cast, "2")


def test_entry_keeps_what_was_typed_and_asks_only_for_the_laboratorys_measurands(early):
    Exemption.objects.create(
        laboratory=early.laboratory("1"), measurand=early.study.measurands.last()
    )
    plan(early, samples=2)
    lab = Lab(early, "1", early.coordinator)
    refused = enter(lab, "4.4l", "5 mg/kg")
    assert "has the letter l" in refused.text and "wanted in %" in refused.text
    assert [cell["value"] for cell in Inputs(refused).cells.values()] == ["4.4l", "5 mg/kg"]
    assert "could be 1234" in enter(lab, "1,234", "0.5").text
    assert "no result to submit" in enter(lab, "", "").text
    assert "Results are missing for Lead" in enter(lab, "4.41", "").text
    for _ in range(2):
        enter(lab, "4.41", "", remark="Spilt.")
    (stored,) = PracticeTry.objects.all()
    assert [(r["value"], r["qualifier"]) for r in stored.results] == [
        ("4.41", "measured"),
        (None, "missing"),
    ]
    assert "The coordinator entered it" in lab.get("practice/").text
    assert lab.client.get(early.url("practice/")).text.count("not asked") == 2


def test_a_built_in_method_computes_the_practice_result():
    cast = make_study(built_in="iso5077", **DESIGNS["determinations"])
    plan(cast, "-2.5", "0.5", relative=False)
    lab = Lab(cast)
    assert "greater than zero" in enter(lab, "0", "490").text
    enter(lab, "500", "489")
    page = signed_in(cast.coordinator).get(cast.url("practice/")).text
    assert "−2.20" in page and '+0.30 <b role="img" aria-label="Within' in page


def test_practice_samples_stay_apart_from_the_real_ones_and_reach_a_late_laboratory(early):
    plan(early, samples=2)
    open_collection(**by(early))
    add_laboratories(**by(early), laboratories=[NewLaboratory("Late", "4")])
    codes = [code for each in "1234" for code in standing(early, each).parcel.codes]
    assert len(set(codes)) == 8
    client = signed_in(early.coordinator)
    for page in ("samples/labels/", "samples/packing/", "results/4/enter/"):
        assert not any(code in client.get(early.url(page)).text for code in codes[-2:])
    for page in ("practice/labels/", "practice/packing/"):
        text = client.get(early.url(page)).text
        assert all(code in text for code in codes) and "731.7" not in text
    with pytest.raises(Refused, match="has a practice round"):
        add_practice_samples(**by(early))
    send(early, "4")
    assert early.laboratory("4") not in removable(early.study)
    with pytest.raises(Refused, match="stays at 2"):
        plan(early, samples=3)
    with pytest.raises(Refused, match="has begun"):
        remove_practice_round(**by(early))


def test_a_study_with_practice_samples_in_its_parcels_has_no_round(cast):
    client = signed_in(cast.coordinator)
    assert "Add practice samples" not in client.get(cast.url("samples/")).text
    add_practice_samples(**by(cast))
    assert "Add practice samples" in client.get(cast.url("samples/")).text
    with pytest.raises(Refused, match="has no round"):
        plan(cast)


def test_a_laboratory_that_already_has_its_real_samples_is_not_held_back(cast):
    dispatch(cast, "1")
    plan(cast)
    assert [standing(cast, code).state for code in "12"] == ["none", "awaits_sample"]
    remove_practice_round(**by(cast))
    dispatch(cast, "2")


def test_nothing_is_compared_across_a_change_of_unit_and_a_measurand_can_be_dropped(early):
    plan(early)
    tried = attempt(early, "1", "731.7", "731.7")
    lead = early.study.measurands.first()
    revise_measurands(**by(early), measurands=[NewMeasurand("Lead", "g/kg", id=lead.pk)])
    assert practice_targets(early.study) == {}
    plan(early)
    columns = target_columns(early.study.measurands.all(), practice_targets(early.study))
    ((cell,),) = compare(tried, columns).values()
    assert (cell.agreement, cell.deviation) == ("unclear", "")


def test_those_who_owe_a_try_hear_of_the_deadline(early, mailing, monkeypatch):
    plan(early, deadline=DEADLINE - timedelta(days=9))
    early.supervisor("3")
    early.supervisor("2")
    send(early, "12")
    attempt(early, "1", "700", "700")
    plan(early)
    moved = [mail.to for mail in mails(early) if mail.subject.startswith("A new deadline")]
    assert moved == ["secret-supervisor-2@example.org"]
    counts = []
    for days in (-4, -2, -1, 1, 2):
        monkeypatch.setattr(timezone, "now", lambda days=days: DEADLINE + timedelta(days))
        remind_of_practice()
        counts.append(len(mails(early, "practice reminder")))
    assert counts == [0, 1, 1, 2, 2]
    before, after = mails(early, "practice reminder")
    assert before.to == after.to == "secret-supervisor-2@example.org"
    assert "deadline is Wed 1 Feb" in before.body and "deadline was Wed 1 Feb" in after.body


def test_the_report_counts_those_who_tried_again_and_names_nobody(cast):
    plan(cast)
    assert practice_summary(cast.study) == ""
    attempt(cast, "1", "700")
    for text in ("70", "7"):
        attempt(cast, "2", text)
        ask_for_another_try(**by(cast), editions=editions(cast, "2"), note="Too low.")
    pass_laboratories(**by(cast), editions=editions(cast, "13"), note="Well known.")
    assert practice_summary(cast.study) == (
        "There was a practice round, in which 2 laboratories measured a practice material. "
        "One laboratory was asked for another try. "
        "The coordinator passed one further laboratory without a try. "
        "The practice results are not used in this report."
    )
    for code in "123":
        cast.report(code, stages.rows(stages.VALUES[code]))
    close_and_analyse(**by(cast))
    run_jobs()
    cast.study.refresh_from_db()
    assert "One laboratory was asked for another try." in str(ReportInputs(cast.study).document)


def test_a_copy_keeps_the_tolerances_but_no_target_and_a_draft_with_tries_can_be_deleted(early):
    plan(early, samples=2)
    copy = copy_study(
        actor=early.coordinator,
        source=early.study,
        with_laboratories=True,
        title="Again",
        measurands=[NewMeasurand("Lead", "%")],
        levels=[NewLevel("1")],
    )
    (target,) = practice_targets(copy).values()
    assert (target.value, target.tolerance, round_of(copy).deadline) == (None, Decimal(10), None)
    assert [len(parcel.codes) for parcel in round_of(copy).parcels.all()] == [2, 2, 2]
    attempt(early, "1", *"1234")
    pass_laboratories(**by(early), editions=editions(early, "1"))
    delete_draft(**by(early))
    assert list(Study.objects.all()) == [copy]


def test_the_coordinators_pages_make_as_many_queries_for_12_laboratories_as_for_3():
    def queries(size):
        cast = make_study(f"size-{size}", [str(code) for code in range(size)])
        plan(cast)
        codes = list(cast.study.laboratories.values_list("code", flat=True))
        send(cast, codes)
        for code in codes:
            attempt(cast, code, "700")
        ask_for_another_try(**by(cast), editions=editions(cast, codes[::2]), note="Again.")
        client, counts = signed_in(cast.coordinator), []
        for page in ("practice/", "practice/parcels/", "practice/packing/", "collection/", ""):
            with CaptureQueriesContext(connection) as made:
                assert client.get(cast.url(page)).status_code == 200
            counts.append(len(made))
        return counts

    assert queries(3) == queries(12)
