"""Who measures what, what is sought in each level, and what laboratories are told."""

from decimal import Decimal

import pytest
from django.http import QueryDict
from django.template.loader import render_to_string

from accounts.exceptions import Refused
from portal.importing.preview import read
from ringtrial.reading import InputFile, ReadOptions
from studies.actions.copying import copy_study
from studies.actions.measurands_and_levels import NewLevel, NewMeasurand, TargetValues, set_targets
from studies.actions.recoding import labels_due
from studies.forms import scope as scope_forms
from studies.forms.scope import MeasurandChoiceForm
from studies.models import Exemption, Study
from studies.planning.rules import entries_of
from studies.scope import Scope
from submissions.actions.drafts import save_draft
from submissions.actions.importing import effect_of
from submissions.actions.moves import move_result
from submissions.drafts import ParsedDraft
from submissions.uploads.study_file import ImportedResults
from submissions.views.scope import save_choice
from tests.web.factories import make_study
from tests.web.forms import Page
from tests.web.scoping import assign, declare
from tests.web.studies.forms import words
from tests.web.submissions.lab import DESIGNS, Lab

TOXINS = ("DON", "ZEA", "OTA")


@pytest.fixture
def cast():
    return make_study(measurands=TOXINS)


def tick(cast, code, name):
    return f"measures-{cast.laboratory(code).pk}-{cast.study.measurands.get(name=name).pk}"


def use(cast, name, level):
    return f"uses-{cast.study.measurands.get(name=name).pk}-{cast.study.levels.get(name=level).pk}"


def exemptions():
    return set(Exemption.objects.values_list("laboratory__code", "measurand__name"))


def test_two_coordinators_untick_different_cells_and_both_changes_stand(cast, coordinator):
    mine, theirs = (Page.at(coordinator, cast.url("plan/who/"), "edition") for _ in range(2))
    assert theirs.post({tick(cast, "1", "OTA"): []}).status_code == 302
    assert mine.post({tick(cast, "2", "ZEA"): []}).status_code == 302
    assert exemptions() == {("1", "OTA"), ("2", "ZEA")}
    assert "2 of 3" in words(coordinator.get(cast.url("plan/")))


def test_a_measurand_added_since_the_page_was_drawn_is_not_taken_as_unticked(cast, coordinator):
    page = Page.at(coordinator, cast.url("plan/who/"), "edition")
    cast.study.measurands.create(name="T-2", position=3)
    assert page.post().status_code == 302
    assert exemptions() == set()


def test_two_different_uses_of_one_cell_conflict(cast, coordinator):
    mine, theirs = (Page.at(coordinator, cast.url("plan/sought/"), "edition") for _ in range(2))
    theirs.post({use(cast, "ZEA", "1"): "blank", use(cast, "OTA", "2"): "blank"})
    refused = mine.post({use(cast, "ZEA", "1"): "not_sought"})
    assert "Nothing was saved" in refused.text and "ZEA, 1" in refused.text
    assert mine.again(refused).post().status_code == 302
    assert sorted(Scope(cast.study).uses.values()) == ["blank", "not_sought"]


def test_a_page_of_a_long_matrix_leaves_the_other_pages_alone(cast, coordinator, monkeypatch):
    monkeypatch.setattr(scope_forms, "MOST_CELLS", 6)
    saved = Page.at(coordinator, cast.url("plan/who/"), "edition").post(
        {tick(cast, "2", "DON"): []}
    )
    assert saved.url.endswith("?page=2")
    Page.at(coordinator, saved.url, "edition").post({tick(cast, "3", "OTA"): []})
    assert exemptions() == {("2", "DON"), ("3", "OTA")}


@pytest.mark.parametrize("plan", DESIGNS.values(), ids=DESIGNS)
def test_what_is_not_asked_has_no_place_on_the_form_in_any_design(plan):
    cast = make_study(levels="1234", measurands=TOXINS, **plan)
    whole = entries_of(cast.study)
    assign(cast, "1", OTA=False)
    declare(cast, ZEA={"1": "not_sought", "2": "not_sought", "3": "blank"})
    slots = ParsedDraft.of(cast.laboratory("1")).sheet.slots
    asked = {slot.measurand.name + slot.container.level.name for slot in slots}
    assert asked == {"DON1", "DON2", "DON3", "DON4", "ZEA3", "ZEA4"}
    assert entries_of(cast.study) == whole * 10 // 12


def test_a_cell_with_results_stays_asked(cast):
    cast.report("1", [{"measurand": "OTA", "level": "1", "replicate": "1", "value": "1.0"}])
    with pytest.raises(
        Refused, match="Secret Works 1 has submitted results for “OTA” in level “1”"
    ):
        assign(cast, "1", OTA=False)
    draft = ParsedDraft.of(cast.laboratory("2"))
    slot = next(slot for slot in draft.sheet.slots if slot.measurand.name == "ZEA")
    save_draft(
        actor=cast.coordinator, laboratory=draft.laboratory, typed={slot.first_input: "4"}, seen={}
    )
    with pytest.raises(Refused, match="Secret Works 2 has typed results for “ZEA”"):
        declare(cast, ZEA={"1": "not_sought"})
    assert not exemptions() and not Scope(cast.study).uses


def test_no_result_is_moved_or_imported_to_where_it_is_not_asked(cast):
    declare(cast, DON={"2": "not_sought"})
    version = cast.report("1", [{"level": "1", "replicate": "1", "value": "1.0"}])
    with pytest.raises(Refused, match="not asked for “DON” in level “2”"):
        level = cast.study.levels.last()
        move_result(actor=cast.statistician, result=version.results.get(), level=level, reason="x")

    def effect(rows):
        content = f"lab,measurand,level,replicate,value\n{rows}".encode()
        reading = read(InputFile("a.csv", content), "uniform", cast.study, ReadOptions())
        return effect_of(cast.study, ImportedResults.of(reading, "uniform"), coded=True)

    assert list(effect("2,DON,1,1,1.5\n2,DON,2,1,\n").first_results) == ["2"]
    with pytest.raises(Refused, match="in level “2”, where it is not sought"):
        effect("2,DON,1,1,1.5\n2,DON,2,1,2.5\n")


def test_a_laboratory_chooses_its_measurands_only_where_the_study_lets_it(cast):
    assert not make_study("single").study.laboratories_choose_measurands
    supervisor = cast.supervisor("1")

    def choose(*names):
        ticks = (
            f"choice-measurand-{m.pk}=on" for m in cast.study.measurands.filter(name__in=names)
        )
        form = MeasurandChoiceForm(QueryDict("&".join(ticks)), cast.laboratory("1"))
        saved = save_choice(form, supervisor)
        return saved, render_to_string("studies/plan/measurand_choice.html", {"form": form})

    assert choose("DON", "ZEA")[0] and exemptions() == {("1", "OTA")}
    assert "Tick at least one" in choose()[1]
    Study.objects.update(laboratories_choose_measurands=False)
    assert not choose(*TOXINS)[0] and exemptions() == {("1", "OTA")}


def test_a_level_in_which_nothing_is_asked_is_not_packed_until_it_is(cast, coordinator):
    declare(cast, DON={"2": "not_sought"}, ZEA={"2": "not_sought"})
    assign(cast, "1", OTA=False)
    idle, needed = Lab(cast).code("2"), Lab(cast, "2").code("2")
    for paper in ("labels", "packing"):
        text = coordinator.get(cast.url(f"samples/{paper}/")).text
        assert idle not in text and needed in text
    assign(cast, "1", OTA=True)
    assert [sample.code for sample in labels_due(cast.study)] == [idle]


def test_a_copy_keeps_the_scope(cast, coordinator):
    declare(cast, ZEA={"1": "blank"})
    assign(cast, "2", OTA=False)
    Page.at(coordinator, cast.url("plan/told/"), "edition").post({"matrices-matrix": ["Rye", ""]})
    expected = {cast.study.levels.last(): TargetValues(expected_high=Decimal(9))}
    set_targets(actor=cast.coordinator, measurand=cast.study.measurands.first(), targets=expected)
    copy = copy_study(
        actor=cast.coordinator,
        source=cast.study,
        with_laboratories=True,
        title="Again",
        measurands=[NewMeasurand(name, "%") for name in TOXINS],
        levels=[NewLevel("1"), NewLevel("2")],
    )
    first, second = copy.levels.all()
    assert (first.matrix, first.targets.get().use) == ("Rye", "blank")
    assert second.targets.get().expected_high == 9
    assert copy.laboratories.get(exemptions__measurand__name="OTA").name == "Secret Works 2"


def test_blind_duplicates_are_chosen_in_one_step(draft, coordinator):
    assert "?start=blind-duplicates" in coordinator.get("/studies/new/").text
    new = Page.at(coordinator, "/studies/new/?start=blind-duplicates", "title")
    assert (new.fields["replicates"], new.fields["coded_replicates"]) == (["2"], ["on"])
    for name, coded in ("blind-duplicates", True), ("uniform", False):
        Page.at(coordinator, draft.url(f"plan/design/?design={name}"), "edition").post()
        draft.study.refresh_from_db()
        assert (draft.study.design, draft.study.coded_replicates) == ("uniform", coded)
        assert ("Blind duplicates" in coordinator.get(draft.url("plan/")).text) == coded
