import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.refusal import Refused
from analysis.models import Run
from portal.collection.status import awaited, statuses, tally
from studies.actions.laboratories import answer_enlistment
from submissions.actions.closing import close_collection
from tests.web.cast import make_study, signed_in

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
    assert [(row.waiting_for, row.short_levels) for row in rows] == [
        ("", []),
        ("", ["2"]),
        ("", []),
        ("The laboratory to accept", []),
        ("You to invite a supervisor", []),
    ]
    assert [laboratory.code for laboratory in awaited(study)] == ["4", "5"]
    assert +tally(study) == {"submitted": 2, "outstanding": 2, "declined": 1}
    assert "2 of 4 laboratories" in signed_in(answered.statistician).get(answered.url()).text


def test_closing_says_what_is_missing_and_starts_the_analysis(answered):
    client = signed_in(answered.coordinator)
    page = " ".join(client.get(answered.url("collection/close/")).text.split())
    assert "Secret Works 4</strong>: no results" in page
    assert "Secret Works 2</strong>: fewer results than planned at level 2" in page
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
    assert client.post(reopen, {"laboratory": "4"}).status_code == 200
    client.post(reopen, {"laboratory": "4", "reason": "Its samples came late"})
    answered.study.refresh_from_db()
    assert (answered.study.state, [lab.code for lab in awaited(answered.study)]) == (
        "analysis",
        ["4"],
    )
    client.post(answered.url("collection/close/4/"))
    assert not awaited(answered.study).exists()
    client.post(reopen, {"laboratory": "*", "reason": "Too few results"})
    answered.study.refresh_from_db()
    assert answered.study.state == "collecting"


@pytest.mark.parametrize(
    "page", ["", "collection/", "collection/close/", "collection/remind/", "audit/"]
)
def test_a_page_makes_as_many_queries_for_thirty_laboratories_as_for_three(page):
    counts = []
    for size in (3, 30):
        cast = make_study(f"size-{size}", [str(code) for code in range(size)])
        for code in range(0, size, 3):
            cast.report(str(code), FULL)
            cast.supervisor(str(code + 1))
        client = signed_in(cast.coordinator)
        with CaptureQueriesContext(connection) as queries:
            assert client.get(cast.url(page)).status_code == 200
        counts.append(len(queries))
    assert counts[0] == counts[1]
