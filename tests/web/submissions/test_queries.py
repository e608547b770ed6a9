import pytest
from django.core.exceptions import PermissionDenied

from accounts.exceptions import Refused
from studies.places import Place
from submissions.actions.moves import move_result
from submissions.models import Query
from tests.web.factories import run_jobs, signed_in
from tests.web.submissions.lab import Lab, close


@pytest.fixture
def lab(cast):
    cast.report("2", [{"level": "2", "replicate": "1", "value": "77.77"}])
    lab = Lab(cast)
    lab.type("1.10", "1.20", "2.10", "22.0")
    lab.describe(operators="Secret Operator")
    lab.submit()
    close(cast)
    return lab


def ask(cast, code="1"):
    question = {"laboratory": code, "measurand": "Content", "level": "2", "text": "Please check."}
    for _ in range(2):  # a double click
        signed_in(cast.statistician).post(cast.url("queries/new/"), question)
    return Query.objects.get(laboratory__code=code)


def test_a_query_gives_leave_and_a_correction_of_its_cell_answers_it(
    cast, lab, mailing, mailoutbox
):
    query = ask(cast)
    page = lab.client.get(cast.url(f"queries/{query.pk}/")).text
    assert ">22.0<" in page and "77.77" not in page and ">1.10<" not in page
    lab.type("1.11")
    lab.submit("Another cell.")
    assert Query.objects.get().is_open
    lab.type(None, None, None, "2.20")
    lab.submit("The point slipped.")
    query.refresh_from_db()
    assert (query.outcome, query.answer, query.correction.number) == (
        "corrected",
        "The point slipped.",
        3,
    )
    assert "Collection has closed" in lab.get("enter/").text

    run_jobs()
    (told,) = (mail for mail in mailoutbox if mail.to == [cast.statistician.email])
    pages = (
        signed_in(cast.statistician).get(cast.url(f"queries/{n}")) for n in ("", f"{query.pk}/")
    )
    for text in (told.subject + told.body, *(page.text for page in pages)):
        assert "Secret" not in text and "orrected" in text


def test_only_its_own_laboratory_sees_and_confirms_a_query(cast, lab):
    own, other = ask(cast), ask(cast, "2")
    assert list(lab.client.get(cast.url("queries/")).context["page"]) == [own]
    answer = {"answer": "It agrees with the worksheet."}
    assert lab.client.post(cast.url(f"queries/{other.pk}/"), answer).status_code == 404
    address = cast.url(f"queries/{own.pk}/")
    assert signed_in(cast.statistician).post(address, answer).status_code == 404
    assert lab.client.post(f"{address}withdraw/").status_code == 403
    assert "results are confirmed" in lab.client.post(address, answer, follow=True).text
    assert "Collection has closed" in lab.get("enter/").text
    signed_in(cast.statistician).post(cast.url(f"queries/{other.pk}/withdraw/"))
    assert [query.outcome for query in Query.objects.all()] == ["confirmed", "withdrawn"]


def test_a_move_swaps_two_results_or_two_cells_as_a_new_version(cast, lab):
    def move(result, **how):
        how = {"actor": cast.statistician, "reason": "Labels exchanged."} | how
        return move_result(result=result, level=cast.study.levels.get(name="2"), **how)

    first = lab.laboratory.submissions.get().results.get(text="1.10")
    with pytest.raises(PermissionDenied):
        move(first, actor=lab.user)
    with pytest.raises(Refused, match="no such place"):
        move(first, place=Place("", "7"))
    moved = move(first, place=Place("", "2"))
    assert [v for _, v in sorted(lab.results().items())] == ["22.0", "1.20", "2.10", "1.10"]
    assert (moved.source, moved.operators) == ("move", "Secret Operator")
    with pytest.raises(Refused, match="corrected meanwhile"):
        move(first)
    move(moved.results.get(text="1.20"), whole_cell=True)
    assert [v for _, v in sorted(lab.results().items())] == ["2.10", "1.10", "22.0", "1.20"]
    assert "Rearranged by the statistician" in lab.get("versions/3/").text
