from collections import Counter
from itertools import combinations

import pytest
from django.db import transaction

from accounts.exceptions import Refused
from studies.actions.samples import add_practice_samples, allocate, replace_sample
from studies.models import Sample
from studies.sample_codes import ALPHABET, draw_code, is_code, normalise_code
from tests.web.factories import make_study
from tests.web.submissions.lab import DESIGNS, Lab


def test_a_code_catches_any_wrong_character_and_any_exchange():
    for code in (draw_code() for _ in range(20)):
        bare = code.replace("-", "")
        assert is_code(code) and normalise_code(f" {bare.lower()}") == code
        wrong = {bare[:i] + c + bare[i + 1 :] for i in range(6) for c in ALPHABET + "O0I1"}
        for i, j in combinations(range(6), 2):
            wrong.add(bare[:i] + bare[j] + bare[i + 1 : j] + bare[i] + bare[j + 1 :])
        assert set(filter(is_code, wrong)) <= {bare}


@pytest.mark.parametrize(
    ("design", "places"),
    [
        ("uniform", [("", "")]),
        ("coded", [("", "1"), ("", "2")]),
        ("split", [("a", ""), ("b", "")]),
        ("heterogeneous", [("1", ""), ("2", "")]),
        ("nested", [("", "")]),
    ],
)
def test_every_laboratory_gets_each_sample_once(design, places):
    cast = make_study(**DESIGNS[design])
    with transaction.atomic():
        assert allocate(cast.study) == []
    given = Sample.objects.values_list("laboratory__code", "level__name", "sample", "replicate")
    assert sorted(given) == [(lab, level, *p) for lab in "123" for level in "12" for p in places]
    assert len({sample.code for sample in Sample.objects.all()}) == len(given)
    portions = sorted(Sample.objects.filter(level__name="1").values_list("portion", flat=True))
    assert portions == (
        [1, 1, 2, 2, 3, 3] if design == "split" else [*range(1, 3 * len(places) + 1)]
    )


def test_allocation_is_random_and_separate_for_a_and_b():
    make_study(codes="12345", levels=[str(n) for n in range(200)], **DESIGNS["split"])
    cells = {}
    for sample in Sample.objects.all():
        cells.setdefault((sample.laboratory_id, sample.level_id), {})[sample.sample] = sample
    pairs = [(cell["a"], cell["b"]) for cell in cells.values()]
    # Each bound is six standard deviations of its binomial count of 1,000.
    assert abs(sum(a.code < b.code for a, b in pairs) - 500) < 95
    assert abs(sum(a.pk < b.pk for a, b in pairs) - 500) < 95
    assert abs(sum(a.portion == b.portion for a, b in pairs) - 200) < 76
    assert len(Counter((a.laboratory_id, a.portion) for a, _ in pairs)) == 25


def test_a_replacement_takes_the_place_and_keeps_what_was_typed():
    cast = make_study(levels="1", **DESIGNS["split"])
    lab = Lab(cast)
    broken = lab.laboratory.samples.first()
    lab.type("1.11", "2.22")
    spare = replace_sample(actor=cast.coordinator, sample=broken, reason="It leaked.")
    with pytest.raises(Refused, match="already been replaced"):
        replace_sample(actor=cast.coordinator, sample=broken, reason="Again.")
    assert f"replaces {broken.code}" in lab.get("enter/").text and spare.portion == 4
    lab.submit()
    assert lab.results()["1", broken.sample, ""] == "1.11"


def test_a_receipt_names_the_sample_that_was_measured_not_its_later_replacement(
    monkeypatch, mailing
):
    cast = make_study(levels="1", **DESIGNS["split"])
    lab = Lab(cast)
    broken, whole = lab.laboratory.samples.all()
    lab.type("1.11", "2.22")
    lab.submit()
    monkeypatch.setattr("studies.actions.samples.draw_code", lambda: "ZZZ-ZZZ")  # sorts last
    replace_sample(actor=cast.coordinator, sample=broken, reason="It was contaminated.")
    assert cast.study.letters.filter(kind="samples", laboratory=lab.laboratory).count() == 1
    assert f"ZZZ-ZZZ replaces {broken}." in lab.get().text
    grid = lab.get("enter/").text
    assert f"This was submitted for {broken}." in grid and f"submitted for {whole}" not in grid

    old_file = lab.upload(f"Sample code,Result\n{broken},1.11\n").text
    assert f"results for {broken}, which was replaced" in old_file

    lab.type("1.33")  # The first row is still this sample's.
    second = lab.submit("Measured again.").text
    assert lab.results() == {("1", broken.sample, ""): "1.33", ("1", whole.sample, ""): "2.22"}
    first = lab.get("versions/1/").text
    assert broken.code in first and "ZZZ-ZZZ" not in first and "ZZZ-ZZZ" in second
    assert "This was submitted for" not in lab.get("enter/").text


def test_practice_results_are_kept_apart_and_carried_over(cast):
    for _ in range(2):
        add_practice_samples(actor=cast.coordinator, study=cast.study)
    assert Sample.objects.filter(level=None).count() == 3
    lab = Lab(cast)
    lab.type("1.01", "1.02", "2.01", "2.02", "9,99")
    lab.submit()
    lab.type("1.03")
    assert "9.99" in lab.submit("A slip.").text
    assert sorted(lab.results().values()) == ["1.02", "1.03", "2.01", "2.02"]
    assert [each["value"] for each in lab.laboratory.submissions.last().practice] == ["9.99"]
