from datetime import UTC, datetime, timedelta
from itertools import product

import pytest
from django.utils.timezone import localdate

from accounts.exceptions import Refused
from analysis.models import Run
from jobs.models import Job
from portal.collection.status import awaited, statuses, tally
from studies.actions.laboratories import (
    NewLaboratory,
    add_laboratories,
    answer_enlistment,
    confirm_receipt,
    revise_laboratory,
)
from studies.actions.plan import set_deadline
from studies.actions.samples import replace_sample
from studies.models import Exemption, Target
from submissions.actions.closing import close_collection
from submissions.actions.drafts import save_draft
from submissions.actions.practice_tries import ask_for_another_try, pass_laboratories
from submissions.actions.queries import ask
from submissions.models import Query
from tests.web.factories import make_study, run_jobs, signed_in
from tests.web.forms import Page
from tests.web.submissions import practice
from tests.web.submissions.lab import Lab, close

FULL = [{"level": level, "replicate": n, "value": f"{level}.{n}"} for level in "12" for n in "12"]


@pytest.fixture
def answered():
    """1 is complete, 2 lacks a result, 3 declined, 4 has joined and 5 has no supervisor."""
    cast = make_study(codes="12345")
    cast.report("1", FULL)
    cast.report("2", [*FULL[:3], {"level": "1", "replicate": "3", "value": "1.3"}])
    answer_enlistment(actor=cast.supervisor("3"), laboratory=cast.laboratory("3"), takes_part=False)
    cast.supervisor("4")
    return cast


def test_the_grid_says_whom_and_what_the_coordinator_waits_for(answered):
    study = answered.study
    rows = statuses(study, list(study.laboratories.all()))
    assert [(row.tag.text, row.gaps.phrases) for row in rows] == [
        ("Submitted", []),
        ("Submitted in part", ["1 of 2 results in level 2"]),
        ("Declined", []),
        ("Not accepted yet", []),
        ("To invite", []),
    ]
    assert [laboratory.code for laboratory in awaited(study)] == ["4", "5"]
    assert +tally(study) == {"submitted": 2, "outstanding": 2, "declined": 1}
    assert "2 of 4 laboratories" in signed_in(answered.statistician).get(answered.url()).text


CEREALS = ("Wheat", "Maize", "Oats")
TOXINS = ("Deoxynivalenol", "Zearalenone", "Ochratoxin A")


def report_all_but(cast, code, lacks):
    cells = product(cast.study.measurands.all(), cast.study.levels.all(), "12")
    rows = [
        {"measurand": measurand.name, "level": level.name, "replicate": n, "value": "1"}
        for measurand, level, n in cells
        if not lacks(measurand.name, level.name, n)
    ]
    cast.report(code, rows)
    return statuses(cast.study, [cast.laboratory(code)])[0]


@pytest.mark.parametrize(
    ("lacks", "missing", "phrases"),
    [
        (lambda m, level, n: (m, level) == ("Zearalenone", "Maize"), 2, ["Zearalenone in Maize"]),
        (lambda m, level, n: m == "Ochratoxin A", 6, ["all of Ochratoxin A"]),
        (lambda m, level, n: level != "Wheat", 12, ["all of Maize and Oats"]),
        (
            lambda m, level, n: (level, n) == ("Oats", "2"),
            3,
            ["1 of 2 results for each measurand in Oats"],
        ),
        (
            lambda m, level, n: (
                m == "Ochratoxin A" or (m, level, n) == ("Zearalenone", "Oats", "1")
            ),
            7,
            ["all of Ochratoxin A", "1 of 2 results for Zearalenone in Oats"],
        ),
    ],
)
def test_what_is_missing_is_named(lacks, missing, phrases):
    cast = make_study(codes="1", levels=CEREALS, measurands=TOXINS)
    assert report_all_but(cast, "1", lacks).gaps == (missing, phrases)


def test_many_missing_measurands_make_one_short_phrase():
    cast = make_study(codes="1", measurands=[f"P{n}" for n in range(150)])
    row = report_all_but(cast, "1", lambda m, level, n: level == "2" and int(m[1:]) < 100)
    assert row.gaps == (200, ["P0, P1, P2 and 97 more in level 2"])


def test_what_is_not_asked_is_not_missing():
    cast = make_study(codes="12", levels=CEREALS, measurands=TOXINS)
    _, zearalenone, ochratoxin = cast.study.measurands.all()
    Exemption.objects.create(laboratory=cast.laboratory("1"), measurand=ochratoxin)
    Target.objects.create(measurand=zearalenone, level=cast.study.levels.last(), use="not_sought")

    def lacks(measurand, level, _):
        return measurand == "Ochratoxin A" or (measurand, level) == ("Zearalenone", "Oats")

    exempt, asked = (report_all_but(cast, code, lacks) for code in "12")
    assert (exempt.tag.text, exempt.gaps) == ("Submitted", (0, []))
    assert asked.gaps == (6, ["all of Ochratoxin A"])


def test_the_grid_shows_a_no_at_enlistment_and_an_overridden_warning(cast):
    answers = {"Have you a column?": False, "Will you follow the method?": True}
    answer_enlistment(
        actor=cast.coordinator, laboratory=cast.laboratory("1"), takes_part=True, answers=answers
    )
    warning = {"kind": "range", "where": "Level 2", "text": "This is <b>far</b> off."}
    cast.report("2", FULL, overridden_warnings=[warning])
    page = signed_in(cast.coordinator).get(cast.url("collection/")).text
    assert "Said no to “Have you a column?”" in page and "follow the method" not in page
    assert "Submitted despite a warning" in page and "This is &lt;b&gt;far" in page


def test_the_practice_round_is_part_of_the_one_status():
    cast = make_study(codes="123456", collecting=False)
    practice.plan(cast)
    answer_enlistment(actor=cast.coordinator, laboratory=cast.laboratory("2"), takes_part=True)
    practice.send(cast, "3456")
    for code in "456":
        practice.attempt(cast, code, "700")
    ask_for_another_try(**practice.by(cast), editions=practice.editions(cast, "5"), note="Low.")
    pass_laboratories(**practice.by(cast), editions=practice.editions(cast, "6"))
    assert [row.tag.text for row in statuses(cast.study, list(cast.study.laboratories.all()))] == [
        "To invite",
        "Practice samples to send",
        "Practising",
        "Practice to judge",
        "Practising again",
        "Samples to send",
    ]


def test_the_grid_says_that_mail_was_sent_only_once_it_has_left(answered, mailing):
    client = signed_in(answered.coordinator)
    cell = {"measurand": answered.study.measurands.get(), "level": answered.study.levels.first()}
    claims = (
        "It was sent by mail",
        "A reminder was sent",
        "The mail has not left",
        "No mail has told",
    )

    def said():
        page = client.get(answered.url("collection/")).text
        return [page.count(claim) for claim in claims]

    answered.supervisor("1")
    for code in "12":  # Nobody is invited at laboratory 2.
        ask(actor=answered.statistician, laboratory=answered.laboratory(code), text="Sure?", **cell)
    client.post(answered.url("collection/remind/"))
    assert said() == [0, 0, 1, 1]
    Job.objects.update(state="failed")
    assert said() == [0, 0, 0, 2]
    Job.objects.update(state="queued")
    run_jobs()
    assert said() == [1, 1, 0, 1]


@pytest.mark.parametrize("left_open", [True, False])
def test_closing_names_a_running_extension_and_can_leave_that_laboratory_open(answered, left_open):
    client, address = signed_in(answered.coordinator), answered.url("collection/close/")
    extended = answered.study.laboratories.filter(code__in="14")  # 1 has no use for its extension.
    extended.update(own_deadline=datetime(2040, 3, 20, 16, tzinfo=UTC))
    page = client.post(address)  # from a page that was opened before the extension was given
    assert "not closed yet: an extension still runs for Secret Works 4." in page.text
    assert "It has until Tue 20 Mar 2040" in page.text
    Page(client, page, "named").post({} if left_open else {"leave_open": []})
    answered.study.refresh_from_db()
    assert answered.study.state == "analysis"
    lab = Lab(answered, "4")
    assert ("Collection has closed" in lab.get().text) != left_open
    assert "Collection has closed" in Lab(answered, "1").get().text
    if left_open:
        assert "Extension until 20 Mar" in client.get(answered.url("collection/")).text
        lab.type("1.10", "1.20", "2.10", "2.20")
        lab.submit()
        assert tally(answered.study)["submitted"] == 3


@pytest.mark.parametrize(("typed", "drafted"), [("decimal", False), ("comments", True)])
def test_choosing_a_decimal_mark_is_no_unsubmitted_correction(answered, typed, drafted):
    laboratory = answered.laboratory("1")
    save_draft(
        actor=answered.supervisor("1"), laboratory=laboratory, typed={typed: "comma"}, seen={}
    )
    (row,) = statuses(answered.study, [laboratory])
    assert bool(row.drafted_at) == drafted


def test_closing_says_what_is_missing_and_starts_the_analysis(answered):
    client = signed_in(answered.coordinator)
    page = " ".join(client.get(answered.url("collection/close/")).text.split())
    assert "Secret Works 4</strong>: no results" in page
    assert "Secret Works 2</strong>: 1 of 2 results in level 2" in page
    assert "Secret Works 3" not in page
    assert client.post(answered.url("collection/close/")).url == answered.url("analysis/")
    assert Run.objects.get().job.pending
    assert "now in analysis" in client.post(answered.url("collection/close/"), follow=True).text


def test_a_study_without_results_cannot_close(cast):
    with pytest.raises(Refused, match="nothing to analyse"):
        close_collection(actor=cast.coordinator, study=cast.study)


def test_reopening_is_for_one_laboratory_or_for_all(answered):
    close_collection(actor=answered.coordinator, study=answered.study)
    client, reopen = signed_in(answered.coordinator), answered.url("collection/reopen/")
    assert client.post(reopen, {"scope": "one", "laboratory": "4"}).status_code == 200
    client.post(reopen, {"scope": "one", "laboratory": "4", "reason": "Its samples came late"})
    answered.study.refresh_from_db()
    assert (answered.study.state, [lab.code for lab in awaited(answered.study)]) == (
        "analysis",
        ["4"],
    )
    client.post(answered.url("collection/close/4/"))
    assert not awaited(answered.study).exists()
    client.post(reopen, {"scope": "all", "reason": "Too few results"})
    answered.study.refresh_from_db()
    assert answered.study.state == "collecting"


def test_a_note_on_the_samples_waits_for_the_coordinator_until_one_is_replaced(cast):
    client, laboratory = signed_in(cast.coordinator), cast.laboratory("1")
    confirm_receipt(
        actor=cast.supervisor("1"), laboratory=laboratory, received_on=localdate(), note="Broken."
    )
    assert "Read a note on the samples" in client.get("/").text
    assert cast.url(f"samples/{laboratory.pk}/") in client.get(cast.url("collection/")).text
    replace_sample(actor=cast.coordinator, sample=laboratory.samples.first(), reason="Broken.")
    assert "Read a note" not in client.get("/").text


def test_without_mail_the_coordinator_is_asked_to_pass_a_query_on(answered, settings):
    study, client = answered.study, signed_in(answered.coordinator)
    answered.supervisor("1")
    query = ask(
        actor=answered.statistician,
        laboratory=answered.laboratory("1"),
        measurand=study.measurands.get(),
        level=study.levels.first(),
        text="Please check.",
    )
    page = answered.url(f"queries/{query.pk}/")
    assert "Follow up a query" in client.get("/").text
    assert "mailto:secret-supervisor-1@example.org?" in client.get(page).text
    assert "secret-supervisor" not in signed_in(answered.statistician).get(page).text
    settings.SENDS_MAIL = True
    assert "Follow up a query" in client.get("/").text  # A new server has not yet told anyone.
    client.post(page, {"do": "mail"})
    assert "Follow up a query" not in client.get("/").text


def test_a_query_can_be_read_as_mail_before_it_goes(answered, mailing):
    answered.supervisor("1")
    client, page = signed_in(answered.statistician), answered.url("queries/new/")
    typed = {"laboratory": "1", "measurand": "Content", "level": "1", "text": "Please check."}
    preview = client.post(page, typed, HTTP_HX_REQUEST="true").context["letter"][1]
    assert not Query.objects.exists()
    client.post(page, typed)
    sent = answered.study.letters.get(kind="query").mail.body
    assert "Please check." in sent
    assert sent == preview.replace("…", str(Query.objects.get().pk))


def test_more_time_for_one_laboratory_never_ends_as_less_than_the_others_have(cast):
    def march(day):
        return datetime(2040, 3, day, 16, tzinfo=UTC)

    for code, own in (("1", march(5)), ("2", march(20)), ("3", march(1) - timedelta(days=9))):
        revise_laboratory(
            actor=cast.coordinator,
            laboratory=cast.laboratory(code),
            name=f"Works {code}",
            code=code,
            own_deadline=own,
        )
    set_deadline(actor=cast.coordinator, study=cast.study, deadline=march(10), time_zone="UTC")
    cast.study.refresh_from_db()
    assert [cast.laboratory(code).deadline for code in "123"] == [
        march(10),
        march(20),
        march(1) - timedelta(days=9),  # It was meant to be early.
    ]


def test_the_coordinator_is_told_once_that_a_laboratory_declines(cast, mailing):
    supervisor, laboratory = cast.supervisor("1"), cast.laboratory("1")
    for _ in range(2):
        answer_enlistment(
            actor=supervisor, laboratory=laboratory, takes_part=False, reason="No digester."
        )
    (letter,) = cast.study.letters.filter(kind="declined")
    assert letter.mail.to == cast.coordinator.email and "No digester." in letter.mail.body


def test_an_analysis_without_a_statistician_asks_for_one(cast):
    close(cast)
    coordinator = signed_in(cast.coordinator)
    assert "Appoint the statistician" not in coordinator.get(cast.url()).text
    cast.study.memberships.filter(user=cast.statistician).update(ended_at=datetime.now(UTC))
    assert "Appoint the statistician" in coordinator.get(cast.url()).text


def test_a_late_laboratory_is_followed_from_its_invitation_to_its_results(answered):
    def to_do():
        coordinator = signed_in(answered.coordinator)
        labels = ("Invite the supervisors", "Send the samples", "See who has still to report")
        page = coordinator.get(answered.url()).text
        (row,) = statuses(answered.study, [answered.laboratory("6")])
        return [label for label in labels if label in page], row.tag.text

    close(answered)
    answered.study.refresh_from_db()
    late = [NewLaboratory("Secret Works 6", "6")]
    add_laboratories(actor=answered.coordinator, study=answered.study, laboratories=late)
    assert to_do() == (
        ["Invite the supervisors", "See who has still to report"],
        "To invite",
    )
    lab = Lab(answered, "6")
    lab.post("taking-part/", {f"question-{n}": "yes" for n in range(1, 5)})
    assert to_do() == (
        ["Send the samples", "See who has still to report"],
        "Samples to send",
    )
    lab.type("1.10", "1.20", "2.10", "2.20")
    assert to_do()[1] == "Draft only"
    lab.submit()
    assert to_do() == ([], "Submitted")


def test_the_header_says_who_must_act(cast):
    def waiting_for(study, user):
        page = signed_in(user).get(study.url(), follow=True).text
        return page.partition("<b>Waiting for</b> ")[2].partition("<")[0]

    for code in "123":
        cast.report(code, FULL)
    assert waiting_for(cast, cast.coordinator) == "you"
    assert waiting_for(cast, cast.statistician) == "the coordinator"
    close(cast)
    assert waiting_for(cast, cast.coordinator) == "the statistician"
