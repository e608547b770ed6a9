"""A code that was drawn is never lost and never gets another meaning."""

from datetime import date
from io import BytesIO
from itertools import chain

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from accounts.exceptions import Refused
from studies import audit
from studies.actions import laboratories
from studies.actions.copying import copy_study
from studies.actions.dispatch import draw_sample_codes, record_dispatch
from studies.actions.laboratories import NewLaboratory, add_laboratories
from studies.actions.measurands_and_levels import NewLevel, NewMeasurand, revise_levels
from studies.actions.plan import revise_plan
from studies.actions.recoding import CodesChange, labels_due
from studies.actions.samples import add_practice_samples, replace_sample, spots
from studies.models import Sample
from studies.sample_codes import draw_code
from submissions.placement import TypedResult, UnusableEntries, place_entries
from submissions.result_sheet import ResultSheet
from tests.web.factories import make_study, signed_in
from tests.web.forms import Page
from tests.web.studies.forms import confirm, confirmed, sample_codes, words
from tests.web.submissions.lab import DESIGNS, Lab


@pytest.fixture
def coded():
    """Three laboratories, two levels, and two coded replicates of each."""
    return make_study(coded_replicates=True)


def by(cast):
    return {"actor": cast.coordinator, "study": cast.study}


def key(cast, **only):
    samples = Sample.objects.filter(laboratory__study=cast.study, **only)
    meaning = ("laboratory__name", "level__name", "sample", "replicate", "portion")
    return {code: rest for code, *rest in samples.values_list("code", *meaning)}


def withdrawn(cast):
    meaning = ("laboratory_name", "level_name", "sample", "replicate", "portion")
    rows = cast.study.withdrawn_samples.values_list("code", *meaning)
    return {
        code: [each if i != 1 else each or None for i, each in enumerate(rest)]
        for code, *rest in rows
    }


def due(cast):
    return set(labels_due(cast.study).values_list("code", flat=True))


def plan(cast, **changes):
    confirmed(revise_plan, **by(cast), **changes)
    cast.study.refresh_from_db()


def levels(cast, rows):
    """Make these the levels. old>new renames one."""
    ids = dict(cast.study.levels.values_list("name", "pk"))
    names = [row.split(">") for row in rows.split()]
    wanted = [NewLevel(each[-1], id=ids.get(each[0])) for each in names]
    confirmed(revise_levels, **by(cast), levels=wanted)


def counts(response):
    return vars(response.context["change"].samples)


def test_fewer_replicates_are_asked_about_and_more_bring_the_same_codes_back(coded, coordinator):
    first = key(coded)
    page = Page.at(coordinator, coded.url("plan/design/"), "replicates")
    assert page.post({"replicates": "3"}).status_code == 302, "Nothing is withdrawn."
    three = key(coded)
    assert first.items() <= three.items() and due(coded) == three.keys() - first.keys()
    assert "6 labels need printing" in coordinator.get(coded.url("plan/")).text

    page = Page.at(coordinator, coded.url("plan/design/"), "replicates")
    asked = page.post({"replicates": "2"})
    assert counts(asked) == {"kept": 12, "withdrawn": 6, "new": 0, "restored": 0}
    assert key(coded) == three and not withdrawn(coded)
    yes = Page(coordinator, asked, "confirmed")
    assert [yes.post().status_code for _ in range(2)] == [302, 302]
    assert key(coded) == first and key(coded) | withdrawn(coded) == three
    assert coded.study.events.filter(action="samples.recoded").count() == 1
    assert not any(code in str(audit.chain(coded.study)) for code in three)

    plan(coded, replicates=3)
    assert key(coded) == three and not withdrawn(coded)


def test_a_confirmation_holds_only_for_what_was_shown(coded, coordinator):
    page = Page.at(coordinator, coded.url("plan/design/"), "replicates")
    asked = page.post({"coded_replicates": []})
    add_laboratories(**by(coded), laboratories=[NewLaboratory("Late")])
    assert counts(asked)["withdrawn"] == 12
    assert counts(confirm(coordinator, asked))["withdrawn"] == 16 and not withdrawn(coded)


@pytest.mark.parametrize(
    ("start", "change", "kept", "gone", "new"),
    [
        ("uniform", {"replicates": 5}, 6, 0, 0),
        ("uniform", {"design": "nested", "samples": 2}, 6, 0, 0),
        ("uniform", {"coded_replicates": True}, 0, 6, 12),
        ("coded", {"coded_replicates": False}, 0, 12, 6),
        ("uniform", {"design": "split"}, 0, 6, 12),
        ("split", {"design": "heterogeneous", "replicates": 2}, 0, 12, 12),
        ("heterogeneous", {"samples": 3}, 12, 0, 6),
        ("heterogeneous", {"design": "uniform", "coded_replicates": True}, 0, 12, 12),
    ],
)
def test_a_design_keeps_the_codes_that_apply_and_can_be_undone(start, change, kept, gone, new):
    cast = make_study(**DESIGNS[start])
    replace_sample(actor=cast.coordinator, sample=Sample.objects.first(), reason="Broken.")
    before, in_force = key(cast), key(cast, replaced_by=None)
    replacements = list(Sample.objects.values_list("code", "replaced_by__code"))
    undo = {name: getattr(cast.study, name) for name in (*change, "samples", "replicates")}
    plan(cast, **change)
    after = key(cast, replaced_by=None).keys()
    assert [len(after & in_force), len(in_force - after), len(after - in_force)] == [
        kept,
        gone,
        new,
    ]
    assert before.items() <= (key(cast) | withdrawn(cast)).items()
    plan(cast, **undo)
    assert list(Sample.objects.values_list("code", "replaced_by__code")) == replacements
    assert key(cast) == before


def test_a_removed_level_stays_in_the_key_and_comes_back_only_as_itself(cast, coordinator):
    before, second = key(cast), key(cast, level__name="2")
    page = Page.at(coordinator, cast.url("plan/levels/"), "levels-id")
    asked = page.post({"levels-name": ["1", ""]})
    assert counts(asked) == {"kept": 3, "withdrawn": 3, "new": 0, "restored": 0}
    confirm(coordinator, asked)
    shown = coordinator.get(cast.url("samples/key/")).text
    tables = "".join(part.partition("</table>")[0] for part in shown.split(">Withdrawn<")[1:])
    assert {code for code in before if code in tables} == second.keys() and "Level 2" in tables
    book = load_workbook(BytesIO(coordinator.get(cast.url("samples/key.xlsx")).getvalue()))
    rows = list(book["Withdrawn samples"].values)[1:]
    assert {row[2]: [row[0], row[3]] for row in rows} == {c: m[:2] for c, m in second.items()}
    for paper in ("labels", "packing"):
        text = coordinator.get(cast.url(f"samples/{paper}/")).text
        assert {code for code in before if code in text} == before.keys() - second.keys()

    one = NewLevel("1", id=cast.study.levels.get().pk)
    revise_levels(**by(cast), levels=[one, NewLevel("2", "Another material")])
    assert withdrawn(cast) == second
    levels(cast, "1")
    levels(cast, "1 2")
    assert key(cast) == before


def test_reordering_changes_nothing_and_renaming_only_the_labels(cast, coordinator):
    codes, (one, two) = sample_codes(cast.study), cast.study.levels.all()
    revise_levels(**by(cast), levels=[NewLevel("2", id=two.pk), NewLevel("1", "Sand", one.pk)])
    assert not due(cast)
    asked = Page.at(coordinator, cast.url("plan/levels/"), "levels-id").post(
        {"levels-name": ["High", "1"]}
    )
    assert "3 samples keep their codes, but need new labels" in words(asked)
    confirm(coordinator, asked)
    assert sample_codes(cast.study) == codes and due(cast) == set(key(cast, level=two))


@pytest.mark.parametrize(("change", "undo"), [("1>2 2>1", "2>1 1>2"), ("1>2", "2>1 new>2")])
def test_a_name_that_passes_to_another_level_takes_no_codes_with_it(cast, change, undo):
    before = key(cast)
    levels(cast, change)
    assert withdrawn(cast) == before
    levels(cast, undo)
    assert key(cast) == before


def test_a_draft_whose_codes_all_went_still_gets_its_samples(draft):
    draw_sample_codes(**by(draft))
    levels(draft, "3")
    assert (len(key(draft)), len(withdrawn(draft))) == (3, 6)


def test_labels_are_due_until_they_are_printed_as_they_now_read(cast, coordinator):
    assert not due(cast) and "?show=due" not in coordinator.get(cast.url("samples/")).text
    levels(cast, "1 2 3 4")
    assert "6 labels are new or have changed" in coordinator.get(cast.url("samples/")).text
    sheet = coordinator.get(cast.url("samples/labels/?show=due"))
    assert {code for code in key(cast) if code in sheet.text} == due(cast)
    levels(cast, "1 2 3 4>High")
    Page(coordinator, sheet, "label").post({"do": "printed"})
    assert due(cast) == set(key(cast, level__name="High"))


def test_a_withdrawn_code_is_never_drawn_again(cast, monkeypatch):
    levels(cast, "1")
    offered = chain(withdrawn(cast), iter(draw_code, None))
    monkeypatch.setattr("studies.actions.samples.draw_code", lambda: next(offered))
    levels(cast, "1 3")
    assert len(key(cast)) == 6 and key(cast).keys().isdisjoint(withdrawn(cast))
    monkeypatch.setattr("studies.actions.samples.MOST_CODES", 11)
    with pytest.raises(Refused, match="can use 11 sample codes"):
        levels(cast, "1 3 4")


def test_a_copy_draws_none_of_its_sources_codes(monkeypatch):
    source = make_study(codes=[str(n) for n in range(1, 41)], levels="1")
    offered = chain(key(source), iter(draw_code, None))
    monkeypatch.setattr("studies.actions.samples.draw_code", lambda: next(offered))
    lists = {"measurands": [NewMeasurand("Content")], "levels": [NewLevel("1")]}
    again = copy_study(
        actor=source.coordinator,
        source=source.study,
        with_laboratories=True,
        title="Again",
        **lists,
    )
    draw_sample_codes(actor=source.coordinator, study=again)
    assert len(sample_codes(again) - key(source).keys()) == 40
    assert min(int(laboratory.code) for laboratory in again.laboratories.all()) > 40


def test_a_laboratory_that_quotes_a_withdrawn_code_is_told_so_and_no_more(coded):
    lab, old = Lab(coded), key(coded, level__name="2", replicate="1")
    own, foreign = (next(c for c, m in old.items() if m[0].endswith(n)) for n in "12")
    levels(coded, "1")

    def told(**entry):
        with pytest.raises(UnusableEntries) as refusal:
            place_entries(
                ResultSheet(lab.laboratory, None), [TypedResult(text="1", **entry)], knows_key=False
            )
        return str(refusal.value)

    said = (
        f"Entry 1: the sample {own} was withdrawn when the plan changed, so it takes no results. "
        "Leave them out, and ask the coordinator if you lack a sample."
    )
    assert {told(code=own), told(sample=own.lower()), told(level=own)} == {said}
    assert "not one of this laboratory's" in told(code=foreign)
    assert "was withdrawn" in lab.upload(f"Sample code,Result\n{own},1.5\n").text
    assert not any(own in lab.get(page).text for page in ("", "samples/", "enter/"))
    note = f"{own.lower()} and {foreign} were broken."
    for page, typed in (
        ("samples/", {"received_on": "2020-01-01", "note": note}),
        ("instructions/", {"text": note}),
    ):
        answer = lab.post(page, typed).text
        assert f"{own} was withdrawn" in answer and f"{foreign} was withdrawn" not in answer


def test_the_question_says_what_changes(coded):
    def asked(change):
        with pytest.raises(CodesChange) as question:
            change()
        return question.value.what

    assert asked(lambda: revise_plan(**by(coded), coded_replicates=False, replicates=3)) == [
        "“Replicates at each level” changes from 2 to 3.",
        "“Coded replicates” changes from yes to no.",
    ]
    wanted = [NewLevel(id=coded.study.levels.first().pk, name="Low"), NewLevel(name="High")]
    assert asked(lambda: revise_levels(**by(coded), levels=wanted)) == [
        "The level “1” is renamed “Low”.",
        "The level “2” is removed.",
        "The level “High” is added.",
    ]
    leaving = coded.laboratory("2")
    assert asked(
        lambda: laboratories.remove_laboratory(actor=coded.coordinator, laboratory=leaving)
    ) == [f"{leaving.name} is removed."]


def test_a_laboratory_that_has_seen_its_codes_cannot_pick_out_a_new_levels(coded):
    coded.supervisor("1")
    before, seen = key(coded), key(coded, laboratory__code="1")
    levels(coded, "1 2 3")
    assert withdrawn(coded) == seen and len(key(coded, laboratory__code="1")) == 6
    assert len(key(coded).keys() & before.keys()) == 8, "Nobody has joined for the others."
    levels(coded, "1 2")
    assert key(coded) == before


def test_no_level_is_added_to_coded_replicates_that_have_been_sent(coded):
    sent = [coded.laboratory("1").pk]
    record_dispatch(**by(coded), laboratories=sent, dispatched_on=date(2020, 1, 1))
    with pytest.raises(Refused, match="would see that a further level's samples belong together"):
        levels(coded, "1 2 3")


def test_the_question_says_when_parcels_have_left(cast, coordinator):
    sent = [cast.laboratory("1").pk]
    record_dispatch(**by(cast), laboratories=sent, dispatched_on=date(2020, 1, 1))
    page = Page.at(coordinator, cast.url("plan/levels/"), "levels-id")
    assert "1 laboratory has already been sent" in page.post({"levels-name": ["1", ""]}).text


def test_a_removed_laboratory_stays_in_the_key_and_comes_back_with_its_codes(cast, coordinator):
    add_practice_samples(**by(cast))
    before, own = key(cast), key(cast, laboratory__code="2")
    address = cast.url(f"participants/laboratories/{cast.laboratory('2').pk}/")
    asked = coordinator.post(address, {"do": "remove"})
    assert counts(asked) == {"kept": 6, "withdrawn": 3, "new": 0, "restored": 0}
    confirm(coordinator, asked)
    assert withdrawn(cast) == own
    shown = coordinator.get(cast.url("samples/key/")).text.partition("Secret Works 2 (removed)")[2]
    assert all(f">{code}</span>" in shown for code in ("2", *own))
    with pytest.raises(Refused, match="it stood for “Secret Works 2”"):
        add_laboratories(**by(cast), laboratories=[NewLaboratory("Another", "2")])
    (back,) = add_laboratories(**by(cast), laboratories=[NewLaboratory("Secret Works 2")])
    assert (back.code, key(cast)) == ("2", before) and not cast.study.withdrawn_codes.exists()


def test_a_laboratorys_old_code_is_its_alone(cast, coordinator):
    def recode(code, new):
        address = cast.url(f"participants/laboratories/{cast.laboratory(code).pk}/")
        return Page.at(coordinator, address, "code").post({"do": "save", "code": new})

    before, own, rival = key(cast), *(signed_in(cast.supervisor(code)) for code in "12")
    asked = recode("1", "A")
    assert "2 samples keep their codes" in words(asked)
    confirm(coordinator, asked)
    assert key(cast) == before and due(cast) == set(key(cast, laboratory__code="A"))
    told = own.get(cast.url("results/1/"), follow=True).text
    assert "code 1 has been withdrawn. Secret Works 1 now has the code A." in told
    autosave = own.post(cast.url("results/1/save/"), headers={"Accept": "application/json"})
    assert "now has the code A." in autosave.json()["refusal"]
    assert rival.get(cast.url("results/1/")).status_code == 404
    assert "The code 1 is withdrawn" in recode("2", "1").text
    confirm(coordinator, recode("A", "1"))
    assert [each.code for each in cast.study.withdrawn_codes.all()] == ["A"]


def test_drawing_again_never_repeats_a_laboratory_code():
    cast, drawn = make_study(codes=[str(n) for n in range(1, 21)], collecting=False), []
    for _ in range(6):
        drawn += cast.study.laboratories.values_list("code", flat=True)
        confirmed(laboratories.redraw_codes, **by(cast))
    assert len(set(drawn)) == 120 == cast.study.withdrawn_codes.count()


STEPS = st.one_of(
    st.builds(dict, replicates=st.integers(2, 4)),
    st.builds(dict, coded_replicates=st.booleans()),
    st.sets(st.sampled_from("1234"), min_size=1).map(lambda names: " ".join(sorted(names))),
)


@settings(max_examples=25, deadline=None, suppress_health_check=list(HealthCheck))
@given(steps=st.lists(STEPS, min_size=3, max_size=7))
def test_whatever_is_changed_no_code_is_lost_reused_or_given_away(coded, steps):
    """The laboratory looks at its list after every change, and remembers when it held each code."""
    with transaction.atomic():
        coded.study.refresh_from_db()
        laboratory = coded.supervisor("1").memberships.get().laboratory
        known, lists = key(coded), [key(coded, laboratory=laboratory)]
        for step in steps:
            levels(coded, step) if isinstance(step, str) else plan(coded, **step)
            assert key(coded).keys().isdisjoint(withdrawn(coded))
            assert known.items() <= (known := key(coded) | withdrawn(coded)).items()
            held = laboratory.samples.values_list("level", "sample", "replicate")
            assert sorted(held) == sorted(spots(coded.study))
            lists.append(own := key(coded, laboratory=laboratory))
            alike = {}
            for code, meaning in own.items():
                alike.setdefault(tuple(code in each for each in lists), set()).add(meaning[1])
            if coded.study.coded_replicates:
                assert {len(names) for names in alike.values()} == {coded.study.levels.count()}
        transaction.set_rollback(True)


def test_a_withdrawn_code_is_pointed_out_in_words_for_all(cast, coordinator, mailing):
    cast.supervisor("1")
    levels(cast, "1")
    code = min(withdrawn(cast))
    page = coordinator.post(cast.url("messages/write/"), {"subject": "Note", "text": code})
    assert f"Take out “{code}”" in page.text


def test_names_stay_text_in_the_question_and_among_the_withdrawn_codes(cast, coordinator):
    page = Page.at(coordinator, cast.url("plan/levels/"), "levels-id")
    asked = page.post({"levels-name": ["1", '"><zx>']})
    confirm(coordinator, asked)
    (added,) = add_laboratories(**by(cast), laboratories=[NewLaboratory('"><zx>')])
    confirmed(laboratories.remove_laboratory, actor=cast.coordinator, laboratory=added)
    levels(cast, "1")
    parcel = f"samples/{cast.laboratory('1').pk}/"
    for shown in (asked, *(coordinator.get(cast.url(each)) for each in ("samples/key/", parcel))):
        assert "&quot;&gt;&lt;zx&gt;" in shown.text and "<zx>" not in shown.text


@pytest.mark.parametrize("heading", ["Sample", "Campione"])
def test_withdrawn_codes_beside_a_level_are_not_passed_over(cast, heading):
    lab, old = Lab(cast), key(cast, laboratory__code="1")
    levels(cast, "1>2 2>1")
    rows = [f"{code},{meaning[1]},{x}" for code, meaning in old.items() for x in ("1.5", "1.6")]
    assert "was withdrawn" in lab.upload("\n".join([f"{heading},Level,Result", *rows])).text
