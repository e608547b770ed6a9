"""Nothing that a laboratory is told pairs its coded replicates, or shows a blank."""

import random
import re
from collections import defaultdict
from contextlib import suppress
from decimal import Decimal

import pytest
from django.urls import reverse

from accounts.exceptions import Refused
from studies.actions.briefing import set_matrices
from studies.actions.measurands_and_levels import NewLevel, TargetValues, revise_levels, set_targets
from studies.actions.plan import revise_plan
from studies.briefing import Briefing
from submissions.entry_warnings import expectations
from submissions.result_sheet import ResultSheet
from tests.web.api.client import Caller
from tests.web.factories import make_study, signed_in
from tests.web.scoping import assign, declare
from tests.web.studies.forms import confirmed, words

TOXINS = ("DON", "ZEA", "OTA")


def tell(cast, *matrices):
    wanted = dict(zip(cast.study.levels.all(), matrices, strict=False))
    set_matrices(actor=cast.coordinator, study=cast.study, matrices=wanted)


def expect(cast, name, *ranges):
    targets = {
        level: TargetValues(None, None, None, *map(Decimal, ends * 2)) if ends else TargetValues()
        for level, ends in zip(cast.study.levels.all(), ranges, strict=False)
    }
    measurand = cast.study.measurands.get(name=name)
    set_targets(actor=cast.coordinator, measurand=measurand, targets=targets)


def seen_by(cast, code, coordinator):
    """Return, by sample code, all that the laboratory can read about it."""
    laboratory, seen = cast.laboratory(code), defaultdict(list)
    packing = coordinator.get(cast.url(f"samples/{laboratory.pk}/packing/")).text
    for sample, row in re.findall(
        r'<th scope="row" class="code">(.*?)</th>(.*?)</tr>', packing, re.S
    ):
        seen[sample].append(" ".join(row.split()))
    for sample in Caller(cast.supervisor(code), cast).list(f"laboratories/{code}/samples/"):
        seen[sample.pop("code")].append(sample)
    sheet = ResultSheet(laboratory, None)
    expected = expectations(sheet)
    for slot in sheet.slots:
        seen[slot.container.code].append((slot.measurand.name, expected[slot.key]))
    return {sample: repr(texts) for sample, texts in seen.items()}


def test_what_is_true_of_a_whole_group_stands_beside_its_codes(coordinator):
    cast = make_study(levels="12345", measurands=TOXINS, coded_replicates=True)
    tell(cast, "Wheat", "Wheat", "Rice", "Maize", "Oats")
    expect(cast, "DON", (10, 50), (20, 90), (100, 500), (200, 900), (300, 2000))
    briefing = Briefing(cast.study)
    notes = [briefing.of_sample(level) for level in cast.study.levels.all()]
    assert [(note.matrix, note.ranges[0].text) for note in notes] == [
        *[("Wheat", "DON: 10 to 90\u00a0%")] * 2,
        *[("", "DON: 100 to 2000\u00a0%")] * 3,
    ]
    for page in ("plan/told/", "samples/packing/"):
        text = words(coordinator.get(cast.url(page)))
        assert "these materials: Maize; Oats; Rice; Wheat." in text and "DON: 10 to 90 %" in text
        assert "One of: Maize; Oats; Rice</div>" in text and "DON: 100 to 2000 %" in text


@pytest.mark.parametrize(
    ("last", "said", "possible"),
    [
        ("Pork", "One of: Beef; Pork", ["Beef", "Pork"]),
        ("", "One of: Beef; a material that is not named", ["Beef", None]),
    ],
)
def test_samples_that_differ_in_matrix_name_all_that_they_may_be(coordinator, last, said, possible):
    cast = make_study(codes="1", levels="12345", coded_replicates=True)
    tell(cast, "Milk", "Milk", "Milk", "Beef", last)
    own = signed_in(cast.supervisor("1")).get(reverse("submissions:samples", args=["trial", "1"]))
    for page in (own, coordinator.get(cast.url("samples/packing/"))):
        assert words(page).count(said) == 4 and "these materials: Beef; Milk" in words(page)
    samples = Caller(cast.supervisor("1"), cast).list("laboratories/1/samples/")
    told = [(each["briefing"]["matrix"], each["briefing"]["possible_matrices"]) for each in samples]
    assert told.count(("Milk", ["Milk"])) == 6 and told.count(("", possible)) == 4


@pytest.mark.parametrize("seed", range(3))
def test_no_run_of_changes_singles_out_a_level_for_a_laboratory_that_remembers(seed, coordinator):
    cast = make_study(codes="1", levels="123456", measurands=TOXINS, coded_replicates=True)
    chance, remembered = random.Random(seed), defaultdict(list)

    def remove_a_level():
        kept = [NewLevel(level.name, id=level.pk) for level in cast.study.levels.all()]
        if len(kept) > 4:
            kept.pop(chance.randrange(len(kept)))
        confirmed(revise_levels, actor=cast.coordinator, study=cast.study, levels=kept)

    def leave_out():
        levels = chance.sample(
            [lv.name for lv in cast.study.levels.all()], chance.choice([1, 2, 2])
        )
        use = chance.choice(["not_sought", "not_sought", "blank"])
        declare(cast, **{chance.choice(TOXINS): dict.fromkeys(levels, use)})

    changes = [
        lambda: tell(cast, *chance.choices(["Wheat", "Rice", "Oats", ""], k=6)),
        lambda: expect(cast, chance.choice(TOXINS), *chance.choices([(1, 5), (4, 9), ()], k=6)),
        lambda: assign(cast, "1", **{chance.choice(TOXINS): chance.random() < 0.5}),
        leave_out,
        remove_a_level,
    ]
    for change in chance.sample(changes * 3, 15):
        with suppress(Refused):
            change()
        seen, levels = seen_by(cast, "1", coordinator), defaultdict(set)
        for code, level in cast.laboratory("1").samples.values_list("code", "level"):
            remembered[code].append(seen.get(code))
            levels[tuple(remembered[code])].add(level)
        assert min(map(len, levels.values())) >= 2
    assert len(levels) > 1, "Nothing was ever told, so this proved nothing."


def test_a_level_left_out_alone_is_refused_or_measured_all_the_same(coordinator):
    cast = make_study(levels="123", measurands=TOXINS)
    declare(cast, ZEA={"1": "not_sought"})
    confirmed(revise_plan, actor=cast.coordinator, study=cast.study, coded_replicates=True)
    cast.study.refresh_from_db()
    assert len(set(seen_by(cast, "1", coordinator).values())) == 1
    assert "measured there all the same" in words(coordinator.get(cast.url("plan/")))
    with pytest.raises(Refused, match="would see which samples belong together"):
        declare(cast, OTA={"2": "not_sought"})


def test_a_blank_looks_like_every_other_level(coordinator):
    cast = make_study(levels="123", measurands=["ZEA"])
    expect(cast, "ZEA", (0, 2), (40, 90), (100, 500))
    cast.study.levels.first().targets.update(decimals=4)
    declare(cast, ZEA={"1": "blank"})
    seen = seen_by(cast, "1", coordinator).values()
    (alike,) = {re.sub(r"<td> ?\d ?</td>|'level': '\d'", "", text) for text in seen}
    assert "blank" not in alike.lower() and "'low': None, 'high': '500'" in alike
    assert "decimals=2, low=None, high=Decimal('500')" in alike
