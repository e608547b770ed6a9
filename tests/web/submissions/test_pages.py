from django.db import connection
from django.test.utils import CaptureQueriesContext

from studies.models import Question, State, Study
from submissions import urls
from tests.web.factories import make_study, person, signed_in
from tests.web.submissions.lab import Lab

PAGES = [
    str(page.pattern).replace("<int:number>", "1") for page in urls.urlpatterns[0].url_patterns
]


def test_a_laboratorys_pages_are_for_it_and_the_coordinator_alone(cast):
    lab = Lab(cast)
    lab.upload("level,value\n1,1.0\n")
    for user, status in (
        (cast.supervisor("2"), 404),
        (person("Outsider"), 404),
        (cast.statistician, 403),
        (cast.panel[0], 403),
    ):
        client = signed_in(user)
        answers = {
            send(lab.url + page).status_code for page in PAGES for send in (client.get, client.post)
        }
        assert answers == {status}
    theirs = lab.laboratory.attachments.get().pk
    assert {
        Lab(cast, "2").get(f"{page}/{theirs}/").status_code for page in ("files", "upload")
    } == {404}


def test_no_page_fails_on_an_empty_or_senseless_post_or_before_the_study_opens(cast):
    junk = {"seen": "[1]", "extra": "²", "remove": "x", "comments": "a\0b", "unknown": "1"}
    for lab in (Lab(cast), Lab(make_study("early", collecting=False))):
        for page in PAGES:
            for response in (lab.get(page), lab.post(page, {}), lab.post(page, junk)):
                assert response.status_code in (200, 404, 405, 409), page
        assert not lab.laboratory.submissions.exists()


def test_the_steps_before_measuring(cast):
    lab = Lab(cast)
    assert "Thu 1 Mar 2040, 16:00 (UTC)" in lab.get().text
    assert "Answer yes or no" in lab.post("taking-part/", {"question-1": "yes"}).text
    lab.post("taking-part/", {"decline": "yes", "reason": "No time."})
    assert "has declined" in lab.get("enter/").text
    lab.post("taking-part/", {f"question-{n}": "no" if n == 2 else "yes" for n in range(1, 5)})
    assert (
        "Waiting for the coordinator" in lab.post("instructions/", {"text": "Dry it first?"}).text
    )
    assert lab.code("1") in lab.get("samples/").text
    lab.post("samples/", {"received_on": "2020-03-02", "note": "One lid was loose."})
    laboratory = cast.laboratory("1")
    assert [each["answer"] for each in laboratory.enlistment] == [True, False, True, True]
    assert (laboratory.status, laboratory.received_on.day) == ("accepted", 2)
    assert Question.objects.get().text == "Dry it first?"


def test_pages_make_as_many_queries_for_a_large_sheet_as_for_a_small_one():
    counts = []
    for slug, levels in (("small", "12"), ("large", "123456789")):
        lab = Lab(make_study(slug, levels=levels))
        lab.type(*["1.00"] * 2 * len(levels))
        lab.submit()
        lab.type("1.01")
        with CaptureQueriesContext(connection) as queries:
            for page in ("", "enter/", "details/", "check/", "versions/1/"):
                lab.get(page)
            lab.submit("A slip.")
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_draft_overtaken_by_the_report_is_told_what_can_still_be_done(cast):
    lab = Lab(cast)
    lab.type("1.10", "1.20", "2.10", "2.20")
    Study.objects.update(state=State.REVIEW)
    page = lab.get("enter/").text
    assert "The report is with the panel, so results cannot change. Tell the coordinator" in page
    assert "If you still have results to report" in page
    assert "until you submit" not in page and "Not yet" not in page
    on_behalf = Lab(cast, user=cast.coordinator).get("enter/").text
    assert "so results cannot change. Take it back first." in on_behalf
