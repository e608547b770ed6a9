"""Queries, letters and moves in a study of blind duplicates tell a laboratory nothing unasked."""

import re

import pytest

from accounts.exceptions import ConfirmationRequired
from jobs.models import Mail
from reports.inputs.remarks import LaboratoryRemarks
from studies.actions.questions import ask as ask_coordinator
from studies.blinding import sample_secrets_in
from submissions.actions.moves import move_result
from submissions.actions.submitting import submit_entries
from submissions.models import Query
from submissions.placement import TypedResult
from tests.web.analysis.workbench import WorkbenchClient
from tests.web.api.client import Caller
from tests.web.factories import make_study, signed_in
from tests.web.scoping import assign, declare
from tests.web.submissions.lab import DESIGNS, Lab

LEVELS = {"Milk low": "11.1", "Milk high": "77.7"}


@pytest.fixture
def cast():
    cast = make_study(levels=LEVELS, measurands=("Tylosin", "Cloxacillin"), coded_replicates=True)
    for code in "123":
        assign(cast, code, Cloxacillin=False)
        values = {(level, n): value + n for level, value in LEVELS.items() for n in "12"}
        enter(cast, cast.supervisor(code), values, code)
    return cast


def enter(cast, actor, values, code="1"):
    samples = cast.laboratory(code).samples
    entries = [
        TypedResult(
            text=text, measurand="Tylosin", code=samples.get(level__name=level, replicate=n).code
        )
        for (level, n), text in values.items()
    ]
    submit_entries(actor=actor, laboratory=cast.laboratory(code), entries=entries, reason="A slip.")


def ask(cast, text="Please check.", **more):
    question = {"laboratory": "1", "measurand": "Tylosin", "level": "Milk low", "text": text}
    return signed_in(cast.statistician).post(cast.url("queries/new/"), question | more)


def swap(cast, **more):
    result = cast.laboratory("1").submissions.last().results.get(text="11.11")
    to = {"level": cast.study.levels.get(name="Milk high"), "whole_cell": True}
    move_result(actor=cast.statistician, result=result, reason="Swapped.", **to, **more)


def test_a_laboratory_that_cannot_correct_is_nowhere_shown_a_move(cast, mailing):
    WorkbenchClient.closing(cast)
    lab = Lab(cast)
    ask(cast)
    address = cast.url(f"queries/{Query.objects.get().pk}/")
    lab.client.post(address, {"answer": "They are right."})
    reported = re.findall(r"\d\d\.\d\d<", lab.client.get(address).text)
    swap(cast)
    enter(cast, cast.coordinator, {("Milk low", "1"): "77.79"})

    assert len(reported) == 4
    assert re.findall(r"\d\d\.\d\d<", lab.client.get(address).text) == reported
    pages = [lab.get(page) for page in ("", "versions/2/", "versions/3/", "enter/", "template/")]
    pages += [lab.post(page, {}) for page in ("enter/", "check/")]
    pages.append(Lab(cast, user=cast.coordinator).get("versions/2/"))
    mail = Mail.objects.get(to=lab.user.email, subject__contains="version 3")
    for text in (mail.body, *(page.text for page in pages)):
        assert not any(value in text for value in ("11.11", "11.12", "77.72", "77.79"))
    assert "11.11" in lab.get("versions/1/").text and "versions/1/" in pages[1].text
    version = "laboratories/1/submissions/2/"
    own = Caller(lab.user, cast).get(version).json()
    assert (own["results"], own["results_withheld"]) == ([], True)
    assert len(Caller(cast.statistician, cast).get(version).json()["results"]) == 4


def test_whoever_lets_a_laboratory_see_a_move_must_confirm(cast):
    with pytest.raises(ConfirmationRequired, match="can still correct"):
        swap(cast)
    workbench = WorkbenchClient.closing(cast)
    ask(cast)
    page = "cell/?lab=1&level=Milk+low"
    whole = workbench.page(page).context["forms"]["move"].fields["result"].choices[-1][0]
    form = {"do": "move", "result": whole, "level": "Milk high", "reason": "Swapped."}
    assert "can still correct" in workbench.client.post(workbench.url(page), form).text
    assert cast.laboratory("1").submissions.count() == 1
    workbench.client.post(workbench.url(page), form | {"despite_codes": "on"})
    assert cast.laboratory("1").submissions.count() == 2

    workbench.client.post(cast.url(f"queries/{Query.objects.get().pk}/withdraw/"))
    assert "have been moved" in ask(cast).text and Query.objects.count() == 1
    coordinator, reopen = signed_in(cast.coordinator), cast.url("collection/reopen/")
    for form in ({"scope": "all"}, {"scope": "one", "laboratory": "1"}):
        refused = coordinator.post(reopen, form | {"reason": "Late."}).text
        assert "Results of Secret Works 1 have been moved" in refused
    coordinator.post(reopen, form | {"reason": "Late.", "despite_names": "on"})
    enter(cast, cast.supervisor("1"), {("Milk low", "1"): "77.79"})
    assert "77.79" in Lab(cast).get("versions/3/").text


@pytest.mark.parametrize("page", ["query", "cell", "letter", "answer"])
def test_words_that_say_what_a_sample_is_are_sent_only_on_insisting(cast, mailing, page):
    workbench, lab = WorkbenchClient.closing(cast), Lab(cast)
    question = ask_coordinator(actor=lab.user, laboratory=lab.laboratory, text="Dry it?")
    cell = {"laboratory": "1", "measurand": "Tylosin", "level": "Milk low"}
    user, address, form = {
        "query": (cast.statistician, cast.url("queries/new/"), cell),
        "cell": (cast.statistician, workbench.url("cell/?lab=1&level=Milk+low"), {"do": "ask"}),
        "letter": (cast.coordinator, cast.url("messages/write/"), cell | {"subject": "Check"}),
        "answer": (cast.coordinator, cast.url(f"messages/questions/{question.pk}/"), {}),
    }[page]
    one, two = sorted(lab.code("Milk low", replicate=n) for n in "12")
    form |= {"text": f"In milk LOW, compare {one} with {two}."}
    sent = Mail.objects.filter(body__contains="milk LOW")
    refused = signed_in(user).post(address, form).text
    assert f"Take out “Milk low”, “{one}”, “{two}”" in refused and 'name="despite_names"' in refused
    assert not sent.exists()
    signed_in(user).post(address, form | {"despite_names": "on"})
    assert sent.count() == 1


def test_only_what_could_tell_a_secret_is_pointed_out():
    def found(cast, text, knows_key=True):
        return sample_secrets_in(text, cast.study, knows_key=knows_key)

    coded, split = make_study(**DESIGNS["coded"]), make_study("split", **DESIGNS["split"])
    assert found(coded, "Is 1.2 right? See step 2, and run a blank.") == []
    declare(coded, Content={"1": "blank"})
    assert found(coded, "Check Level 2 and the blank.") == ["level 2", "blank"]
    strangers = sorted(Lab(coded).code(level, replicate="1") for level in "12")
    assert found(coded, " ".join(strangers)) == []
    assert found(coded, " ".join(strangers), knows_key=False) == strangers
    assert found(split, "Check sample a at level 2.") == []
    assert found(split, f"{Lab(split).code('2', sample='a')} is sample a.") == ["sample a"]
    assert found(make_study("plain"), "Check level 2.") == []


@pytest.mark.parametrize("corrected", LEVELS)
def test_only_the_laboratory_is_not_told_whether_it_corrected_the_queried_cell(
    cast, mailing, corrected
):
    workbench, lab = WorkbenchClient.closing(cast), Lab(cast)
    ask(cast)
    enter(cast, lab.user, {(corrected, "1"): "55.5"})
    stands = corrected != "Milk low"
    addresses = [cast.url(f"queries/{rest}") for rest in ("", f"{Query.objects.get().pk}/")]
    pages = [*map(workbench.client.get, addresses), workbench.page("cell/?lab=1&level=Milk+low")]
    for page in pages:
        assert ("Other results corrected" in page.text, "Corrected" in page.text) == (
            stands,
            not stands,
        )
    for page in map(lab.client.get, addresses):
        assert "Corrected" in page.text and "ther results" not in page.text
    outcomes = [
        Caller(user, cast).list("queries/")[0]["outcome"] for user in (cast.statistician, lab.user)
    ]
    assert outcomes == ["corrected_elsewhere" if stands else "corrected", "corrected"]
    mail = Mail.objects.get(to=cast.statistician.email, subject__contains="has answered")
    assert ("stand as they were" in mail.body) == stands
    assert cast.study.events.filter(action="query.corrected").exists() != stands
    (remark,) = LaboratoryRemarks(cast.study).all
    assert ("those for Tylosin at level Milk low unchanged" in "".join(remark.topics)) == stands


def test_what_was_not_asked_for_cannot_be_queried(cast):
    refused = ask(cast, measurand="Cloxacillin").text
    assert "Laboratory 1 is not asked for “Cloxacillin”" in refused and not Query.objects.exists()


def test_the_report_names_the_measurand_of_a_remark(cast):
    ask(cast)
    Lab(cast).client.post(cast.url(f"queries/{Query.objects.get().pk}/"), {"answer": "Right."})
    Lab(cast, "2").type("")
    Lab(cast, "2").describe(why_missing="Spilt.")
    Lab(cast, "2").submit("Spilt.")
    gap = cast.laboratory("2").submissions.last().results.get(qualifier="missing")
    assert [remark.topics for remark in LaboratoryRemarks(cast.study).all] == [
        ["Confirming its results for Tylosin at level Milk low, when asked"],
        [f"On results for Tylosin at level {gap.level}", "Reason for a correction"],
    ]


def test_a_signature_is_found_though_the_names_on_record_are_in_another_script(cast):
    cast.study.laboratories.filter(code="1").update(
        name="北海道食品分析センター", recipient="佐藤 由紀", contact="sato@hokkaido.example"
    )
    text = "Can we use another column, for example C8? Sato, Hokkaido"
    question = ask_coordinator(
        actor=cast.supervisor("1"), laboratory=cast.laboratory("1"), text=text
    )
    form = {"text": "Yes.", "to_all": "on", "shared_text": text}
    page = (
        signed_in(cast.coordinator).post(cast.url(f"messages/questions/{question.pk}/"), form).text
    )
    assert "Take out “Sato”, “Hokkaido”:" in page and "not told who asked" not in page
    question.refresh_from_db()
    assert not question.answer
