"""Writing the coordinator's own questions."""

from dataclasses import replace

import pytest

from accounts.exceptions import Refused
from studies.actions.archiving import delete_draft
from studies.actions.copying import copy_study
from studies.actions.laboratories import remove_laboratory
from studies.actions.measurands_and_levels import NewLevel, NewMeasurand, revise_measurands
from studies.models import QuestionnaireAnswer, Study
from tests.web.forms import Page
from tests.web.studies.forms import table, words
from tests.web.studies.questionnaire import ITEMS, answer, ask, asking, stored

COLUMNS = "id text kind unit choices per stage need report"
EMPTY = ("", "", "text", "", "", "once", "results", "optional", "hidden")


def editor(cast, client):
    return Page.at(client, cast.url("plan/questions/"), "items-text")


def as_stored(cast):
    ids = cast.study.questionnaire.values_list("pk", flat=True)
    return [replace(item, id=pk) for item, pk in zip(ITEMS, ids, strict=True)]


def test_one_post_adds_several_questions_and_a_double_click_adds_them_once(draft, coordinator):
    rows = [
        ("", "LOQ", "measurand_unit", "left over", "", "each", "results", "required", "shown"),
        ("", "Detector", "choice", "", "UV;1,5 m; ", "once", "enlistment", "optional", "hidden"),
        EMPTY,
    ]
    page = editor(draft, coordinator)
    for _ in range(2):
        posted = page.post(table("items", COLUMNS, *rows) | {"questions": "Ready?\n\n"})
        assert posted.status_code == 302
    limit, detector = draft.study.questionnaire.all()
    assert (limit.kind, limit.unit, limit.in_measurand_unit) == ("number", "", True)
    assert (limit.per_measurand, limit.required, limit.in_report) == (True, True, True)
    assert (detector.choices, detector.stage) == (["UV", "1,5 m"], "enlistment")
    assert Study.objects.get().enlistment_questions == ["Ready?"]
    assert draft.study.events.filter(action="questionnaire.revised").count() == 1


@pytest.mark.parametrize(
    ("row", "error"),
    [
        (("Detector", "choice", "", "UV, MS"), "Question 1, “Detector”: give from 2 to 30 choices"),
        (("LOQ", "measurand_unit", "", ""), "must be asked for each measurand"),
        (("", "number", "%", ""), "Row 1, question: fill this in"),
    ],
)
def test_an_unsound_question_is_refused_and_kept(draft, coordinator, row, error):
    page = editor(draft, coordinator)
    refused = page.post(table("items", COLUMNS, ("", *row, *EMPTY[5:])))
    assert error in words(refused) and not draft.study.questionnaire.exists()
    kept = page.again(refused).fields
    assert tuple(kept[f"items-{name}"][0] for name in COLUMNS.split()[1:5]) == row


@pytest.mark.parametrize(
    ("index", "change"),
    [
        (0, None),
        (0, {"text": "LOD"}),
        (0, {"in_measurand_unit": False, "unit": "mg/kg"}),
        (3, {"per_measurand": True}),
        (3, {"kind": "text"}),
        (3, {"choices": ["UV", "FLD"]}),
    ],
)
def test_an_answered_question_keeps_its_meaning(index, change):
    cast = asking()
    answer(cast, "2", {"LOQ (DON)": "5", "Detector": "MS"})
    items = as_stored(cast)
    items[index : index + 1] = [replace(items[index], **change)] if change else []
    with pytest.raises(Refused, match="has answers"):
        ask(cast, items)


def test_an_answered_question_can_be_closed_or_get_more_choices(coordinator):
    cast = asking()
    answer(cast, "2", {"LOQ (DON)": "5", "Detector": "MS"})
    assert editor(cast, coordinator).post().status_code == 302, "Its fixed fields are posted."
    limit, _, column, detector = as_stored(cast)
    ask(cast, [replace(detector, choices=["MS", "FLD"]), replace(limit, stage="closed"), column])
    assert stored(cast, "2") == {"Detector": "MS", "LOQ (DON)": "5"}
    with pytest.raises(Refused, match="not asked"):
        answer(cast, "2", {"LOQ (DON)": "6"})


def test_answers_outlast_changes_to_their_measurand_and_laboratory():
    cast = asking(collecting=False)
    answer(cast, "2", {"LOQ (DON)": "5"})
    by = {"actor": cast.coordinator, "study": cast.study}
    don, ota = (NewMeasurand(m.name, m.unit, id=m.pk) for m in cast.study.measurands.all())
    for changed in [replace(don, unit="mg/kg")], [replace(don, name="ZEA")], []:
        with pytest.raises(Refused, match="answered “LOQ” for “DON”"):
            revise_measurands(**by, measurands=[*changed, ota])
    revise_measurands(**by, measurands=[replace(don, decimals=3)])
    with pytest.raises(Refused, match="Withdraw it"):
        remove_laboratory(actor=cast.coordinator, laboratory=cast.laboratory("2"))
    delete_draft(**by)
    assert not QuestionnaireAnswer.objects.exists()


def test_a_copy_has_the_open_questions_and_no_answers():
    cast = asking()
    answer(cast, "2", {"Column": "Acme"})
    *kept, detector = as_stored(cast)
    ask(cast, [*kept, replace(detector, stage="closed")])
    plan = {"method": "HPLC", "measurands": [NewMeasurand("ZEA")], "levels": [NewLevel("1")]}
    new = copy_study(
        actor=cast.coordinator, source=cast.study, with_laboratories=True, title="Again", **plan
    )
    assert list(new.questionnaire.values_list("text", "in_measurand_unit", "stage", "answers")) == [
        ("LOQ", True, "results", None),
        ("Recovery", False, "results", None),
        ("Column", False, "enlistment", None),
    ]
