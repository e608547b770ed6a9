"""A supervisor's way from page to page, and the one page on which a laboratory accepts."""

import re

from studies.actions.questionnaire import NewQuestionnaireItem, revise_questionnaire
from studies.models import Exemption, QuestionnaireAnswer
from submissions.actions.closing import close_collection, reopen_for
from submissions.actions.practice_tries import pass_laboratories
from tests.web.factories import make_study, signed_in
from tests.web.submissions import practice
from tests.web.submissions.lab import Lab

YES = {f"question-{n}": "yes" for n in range(1, 5)}
ADDRESS = {
    "address-recipient": "Sample reception",
    "address-telephone": "020 7946 0001",
    "address-street": "1 Example Street",
    "address-city": "Exampletown",
    "address-country": "GB",
}


def ask(cast, **options):
    item = NewQuestionnaireItem("Make of the column", required=True, **options)
    revise_questionnaire(actor=cast.coordinator, study=cast.study, items=[item])


def main_button(page):
    found = re.search(r'<a class="btn btn-primary" href="[^"]*/results/1/([^"]*)"', page.text)
    return found and found[1]


def test_accepting_saves_all_its_parts_or_none():
    cast = make_study(measurands=["DON", "ZEA"])
    ask(cast, stage="enlistment")
    lab, (first, second) = Lab(cast), cast.study.measurands.all()
    (make,) = lab.get("taking-part/").context["forms"].answers.fields
    typed = YES | ADDRESS | {f"choice-measurand-{first.pk}": "on", f"answers-{make}": "Make A"}

    refused = lab.post("taking-part/", typed | {"address-city": ""})
    assert refused.text.count("There is a problem") == 1
    assert "Give the town or city." in refused.text and 'value="Make A"' in refused.text
    assert "Answer this question." in lab.post("taking-part/", typed | {f"answers-{make}": ""}).text
    assert (cast.laboratory("1").status, cast.laboratory("1").street) == ("invited", "")
    assert not (Exemption.objects.exists() or QuestionnaireAnswer.objects.exists())

    assert lab.post("taking-part/", typed).request["PATH_INFO"].endswith("/instructions/")
    laboratory = cast.laboratory("1")
    assert (laboratory.status, laboratory.telephone) == ("accepted", "+44 20 7946 0001")
    assert laboratory.exemptions.get().measurand == second
    assert laboratory.answers.get().text == "Make A"


def test_an_address_may_come_later_and_is_then_a_task(cast):
    lab = Lab(cast)
    lab.post("taking-part/", YES)
    assert cast.laboratory("1").status == "accepted"
    assert re.search("Give your delivery address</a>[^T]*To do", lab.get("").text)


def test_each_page_leads_to_the_next_and_practice_comes_first(cast):
    lab = Lab(cast)
    practice.plan(cast)
    assert main_button(lab.get("")) == "taking-part/"
    lab.post("taking-part/", YES)
    assert main_button(lab.get("instructions/")) is None
    practice.send(cast, "1")
    assert main_button(lab.get("instructions/")) == "practice/"
    practice.attempt(cast, "1", "730")
    assert main_button(lab.get("")) is None
    pass_laboratories(**practice.by(cast), editions=practice.editions(cast, "1"))
    assert main_button(lab.get("")) == "samples/"
    assert "Confirm the arrival" in lab.get("instructions/").text
    arrived = lab.post("samples/", {"received_on": "2020-06-01"})
    assert arrived.request["PATH_INFO"].endswith("/enter/")


def test_a_required_answer_holds_up_a_supervisor_but_not_the_coordinator(cast):
    ask(cast)
    lab = Lab(cast)
    lab.type("1.0", "1.1", "2.0", "2.1")
    page = lab.get("check/")
    assert "Answer this question." in page.text and "Submit the results" not in page.text
    sealed = {"seal": page.context["draft"].seal}
    lab.post("check/", sealed)
    assert not cast.laboratory("1").submissions.exists()
    signed_in(cast.coordinator).post(cast.url("results/1/check/"), sealed)
    assert cast.laboratory("1").submissions.count() == 1


def test_a_supervisor_sees_no_stages_or_tabs_and_a_coordinator_five_tabs(cast):
    def tabs(user):
        page = signed_in(user).get(cast.url(), follow=True).text
        row = page.partition('aria-label="Parts of the study"')[2].partition("</nav>")[0]
        return 'class="stages"' in page, re.findall(r">\s*([A-Z][\w ]+)</a>", row)

    cast.report("1", [{"level": "1", "replicate": "1", "value": "1.0"}])
    close_collection(actor=cast.coordinator, study=cast.study)
    assert tabs(cast.supervisor("1")) == (False, [])
    assert tabs(cast.coordinator) == (
        True,
        ["Overview", "Plan", "Laboratories", "Analysis", "Report"],
    )


def test_a_laboratory_that_may_submit_only_once_is_told_so(cast):
    lab = Lab(cast)
    lab.type("1.0", "1.1", "2.0", "2.1")
    assert "only once" not in lab.get("check/").text
    cast.report("2", [{"level": "1", "replicate": "1", "value": "1.0"}])
    close_collection(actor=cast.coordinator, study=cast.study)
    reopen_for(actor=cast.coordinator, laboratory=cast.laboratory("1"), reason="It was late.")
    assert "You can submit only once" in lab.get("check/").text


def test_more_decimals_are_asked_for_only_in_what_is_being_typed(cast):
    cast.report("1", [{"level": "1", "replicate": "1", "value": "1.1"}])
    lab = Lab(cast)
    assert "Give 2 decimals" not in lab.get("enter/").text
    lab.type("1.2")
    assert "Give 2 decimals" in lab.get("enter/").text
