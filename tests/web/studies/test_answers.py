"""Answering the coordinator's questions, and reading the answers."""

import csv
import re
from decimal import Decimal
from io import BytesIO, StringIO

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from openpyxl import load_workbook

from accounts.exceptions import Refused
from portal.administration.anonymising import anonymise
from studies import audit
from studies.actions.laboratories import answer_enlistment, withdraw_laboratory
from studies.forms.answers import LaboratoryAnswersForm
from studies.models import QuestionnaireAnswer, Study
from studies.questionnaire import OwnAnswers
from tests.web.api.client import Caller, column, failed
from tests.web.factories import person, signed_in
from tests.web.forms import Page
from tests.web.studies.forms import ONE_RESULT, words
from tests.web.studies.questionnaire import answer, asking, prompts, stored


@pytest.fixture
def cast():
    return asking()


def own_page(cast, code):
    client = signed_in(cast.supervisor(code))
    return Page.at(client, cast.url(f"answers/{code}/"), "answers-wording")


def typed(cast, code, texts):
    asked = prompts(cast, code)
    return {f"answers-{asked[title].name}": text for title, text in texts.items()}


def lacking(cast, code, stage=None):
    return [prompt.title for prompt in OwnAnswers(cast.laboratory(code), stage).lacking]


def test_a_partly_filled_form_is_saved_and_only_what_is_measured_is_lacking(cast):
    assert lacking(cast, "2") == ["LOQ (DON)", "LOQ (OTA)", "Column"]
    assert lacking(cast, "3") == ["LOQ (DON)", "Column"]
    assert ">OTA<" in own_page(cast, "2").response.text
    assert ">OTA<" not in own_page(cast, "3").response.text
    texts = {"LOQ (DON)": "1,250 ug/kg", "LOQ (OTA)": "n/a", "Recovery (DON)": "95,50 %"}
    assert own_page(cast, "2").post(typed(cast, "2", texts)).status_code == 302
    assert stored(cast, "2") == texts
    values = QuestionnaireAnswer.objects.order_by("pk").values_list("value", flat=True)
    assert list(map(str, values)) == ["1.250", "None", "95.50"]
    assert (lacking(cast, "2", "results"), lacking(cast, "2", "enlistment")) == ([], ["Column"])


@pytest.mark.parametrize(
    ("title", "text", "error"),
    [
        ("LOQ (DON)", "1,250", "could be 1250, or a little over 1"),
        ("LOQ (DON)", "5 mg/kg", "Give the number in µg/kg"),
        ("LOQ (DON)", "<5", "is not a number"),
        ("Recovery (OTA)", "80-110", "is not a number"),
        ("Column", "x" * 501, "at most 500 characters"),
    ],
)
def test_a_doubtful_answer_is_refused_and_all_that_was_typed_stays(cast, title, text, error):
    page, fields = own_page(cast, "2"), typed(cast, "2", {title: text, "Detector": "MS"})
    refused = page.post(fields)
    assert error in words(refused) and stored(cast, "2") == {}
    assert all(page.again(refused).fields[name] == [value] for name, value in fields.items())
    with pytest.raises(Refused, match=error):
        answer(cast, "2", {title: text})


def test_a_laboratory_is_warned_of_its_own_name_until_it_confirms(cast):
    page = own_page(cast, "2")
    warned = page.post(typed(cast, "2", {"Column": "Packed at Secret Works 2"}))
    assert "Take out “Secret Works 2”" in words(warned) and stored(cast, "2") == {}
    assert page.again(warned).post({"answers-despite_names": "on"}).status_code == 302
    assert own_page(cast, "2").post(typed(cast, "2", {"Detector": "UV"})).status_code == 302
    assert len(OwnAnswers(cast.laboratory("2")).name_warnings()) == 1


def test_an_answer_is_not_stored_under_a_unit_that_changed_meanwhile(cast):
    page = own_page(cast, "2")
    cast.study.measurands.update(unit="mg/kg")
    refused = page.post(typed(cast, "2", {"LOQ (DON)": "5"}))
    assert "This question changed" in refused.text and stored(cast, "2") == {}
    assert page.again(refused).post().status_code == 302


def test_the_form_of_one_stage_touches_nothing_else_and_can_insist(cast):
    answer(cast, "2", {"LOQ (DON)": "5"})
    laboratory, supervisor = cast.laboratory("2"), cast.supervisor("2")
    assert LaboratoryAnswersForm({"other": "field"}, laboratory, "results").store(supervisor)
    form = LaboratoryAnswersForm(typed(cast, "2", {"Column": ""}), laboratory, "enlistment")
    assert form.store(supervisor) and not form.demand_required()
    assert list(form.errors.values()) == [["Answer this question."]]
    assert stored(cast, "2") == {"LOQ (DON)": "5"}


def test_changes_are_audited_in_private_until_the_report_is_sent(cast):
    answer(cast, "2", {"Column": "Acme", "Detector": "UV"}, cast.supervisor("2"))
    answer(cast, "2", {"Column": "Apex", "Detector": "UV"})
    event = cast.study.events.last()
    assert audit.reveal(event, [event.before, event.after]) == [
        {"answers": ["Column: Acme"]},
        {"laboratory": "2", "answers": ["Column: Apex"]},
    ]
    assert event.actor_label == "the coordinator" and "Apex" not in str(audit.chain(cast.study))
    page = own_page(cast, "2")
    Study.objects.update(state="review")
    refused = page.post(typed(cast, "2", {"Column": "Late"}))
    assert "with the panel for review, so answers cannot change" in refused.text
    assert stored(cast, "2")["Column"] == "Apex"


def test_anonymising_takes_a_name_out_of_answers_and_their_history(cast):
    supervisor = cast.supervisor("2")
    answer(cast, "2", {"Column": f"Ask {supervisor.name}.", "Detector": "UV"})
    administrator = person("Administrator")
    administrator.is_administrator = True
    administrator.save()
    anonymise(actor=administrator, person=supervisor)
    assert stored(cast, "2") == {"Column": "Ask (erased).", "Detector": "UV"}
    event = cast.study.events.get(action="questionnaire.answered")
    assert audit.reveal(event, event.after)["answers"] == ["(erased)", "Detector: UV"]


@pytest.fixture
def answered():
    """Laboratories 10, 2 and 3 have reported. 4 declined, 5 was withdrawn, and 6 is slow."""
    cast = asking(("10", "2", "3", "4", "5", "6"))
    for code in "10", "2", "3", "4", "5", "6":
        answer(cast, code, {"Column": f"=Make{code}", "LOQ (DON)": f"{code},50"})
    for code in "10", "2", "3", "5":
        cast.report(code, ONE_RESULT)
    answer_enlistment(actor=cast.coordinator, laboratory=cast.laboratory("4"), takes_part=False)
    withdraw_laboratory(actor=cast.coordinator, laboratory=cast.laboratory("5"), reason="Fire.")
    return cast


def test_the_statistician_gets_only_those_who_reported_by_code(answered):
    def read(user):
        client = signed_in(user)
        book = load_workbook(BytesIO(client.get(answered.url("answers/answers.xlsx")).getvalue()))
        return [
            client.get(answered.url("answers/")).text,
            client.get(answered.url("answers/answers.csv")).getvalue().decode(),
            *(str(list(sheet.values)) for sheet in book),
        ]

    def makes(text):
        return list(dict.fromkeys(re.findall(r"Make(\d+)", text)))

    for text in read(answered.statistician):
        assert makes(text) == ["2", "3", "10"] and "Secret" not in text
    for text in read(answered.coordinator):
        assert makes(text) == ["10", "2", "3", "4", "5", "6"] and "Secret Works 4" in text
    by_role = {answered.statistician: ["2", "3", "10"], answered.supervisor("6"): ["6"]}
    for user, codes in by_role.items():
        assert makes(str(Caller(user, answered).list("answers/"))) == codes
    for user in answered.panel[0], answered.supervisor("6"):
        assert signed_in(user).get(answered.url("answers/")).status_code == 403
    assert Caller(answered.panel[0], answered).get("answers/").status_code == 403
    assert signed_in(answered.supervisor("6")).get(answered.url("answers/2/")).status_code == 404


def test_a_required_answer_is_missing_only_once_it_is_due(answered, coordinator):
    """Of the six that gave no LOQ for OTA, 10 and 2 have reported, and 3 does not measure it."""
    assert coordinator.get(answered.url("answers/")).text.count(">Missing<") == 2


def test_in_the_files_numbers_are_numbers_and_text_is_no_formula(answered):
    answer(answered, "3", {"Recovery (DON)": "-"})
    answer(answered, "2", {"Column": "<r>007</r>"})
    client = signed_in(answered.statistician)
    book = load_workbook(BytesIO(client.get(answered.url("answers/answers.xlsx")).getvalue()))
    sheet = book["By laboratory"]
    assert sheet["B1"].value == "LOQ (DON), µg/kg" and sheet["F2"].value == "<r>007</r>"
    assert list(sheet.values)[2] == ("3", 3.5, "not asked", "n/a", "not asked", "=Make3", None)
    assert sheet["F3"].data_type == "s"
    text = client.get(answered.url("answers/answers.csv")).getvalue().decode("utf-8-sig")
    assert '"3","LOQ","DON",3.50,"µg/kg","3,50"' in text
    assert ["3", "Column", "", "'=Make3", "", "'=Make3"] in list(csv.reader(StringIO(text)))


def test_the_table_makes_as_many_queries_for_thirty_laboratories(coordinator):
    counts = []
    for slug, number in ("few", 3), ("many", 30):
        cast = asking(list(map(str, range(1, number + 1))), slug=slug)
        for code in "123":
            answer(cast, code, {"LOQ (DON)": "5"})
        with CaptureQueriesContext(connection) as queries:
            assert coordinator.get(cast.url("answers/")).status_code == 200
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_program_sends_answers_and_can_report_without_them():
    cast = asking("123")
    program = Caller(cast.supervisor("3"), cast)
    limit, _, make, _ = column(program.list("questions/"), "id")

    def send(*answers):
        body = {"answers": list(answers)}
        return program.post("laboratories/3/answers/", body, content_type="application/json")

    for wrong in {"measurand": "OTA", "text": "5"}, {"measurand": "DON", "text": "1,250"}:
        refused = send({"question": make, "text": "Acme"}, {"question": limit, **wrong})
        assert failed(refused, 422, "refused")[0][0] == "answers[1]"
    assert stored(cast, "3") == {}
    receipt = send({"question": limit, "measurand": "DON", "text": "1.250"}).json()
    assert receipt == {"lacking": [{"question": make, "measurand": None}], "warnings": []}
    assert column(program.list("answers/"), "laboratory", "value", "unit") == [
        ("3", "1.250", "µg/kg")
    ]
    assert QuestionnaireAnswer.objects.get().value == Decimal("1.250")
    results = [
        {"code": sample["code"], "measurand": "DON", "value": "1.0", **label}
        for sample in program.list("laboratories/3/samples/")
        for label in sample["labels"]
    ]
    assert program.submit({"results": results}, laboratory="laboratories/3/").status_code == 201
