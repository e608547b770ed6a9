import re
from datetime import date
from io import BytesIO

import pytest
from openpyxl import load_workbook

from studies.actions.laboratories import NewLaboratory, add_laboratories
from studies.models import Sample
from tests.web.factories import make_study, signed_in
from tests.web.studies.forms import sample_codes

CODE = r"\b[A-Z]\w\w-\w{3}\b"


def test_codes_drawn_in_a_draft_survive_opening(draft, coordinator):
    coordinator.post(draft.url("samples/"), {"do": "draw"})
    drawn = sample_codes(draft.study)
    coordinator.post(draft.url("plan/open/"))
    assert len(drawn) == 6 and sample_codes(draft.study) == drawn


def test_each_sheet_of_labels_is_for_one_material_in_the_order_of_filling(coordinator):
    cast = make_study(design="split")
    sheets = coordinator.get(cast.url("samples/labels/")).text.split('<section class="labels">')[1:]
    for sheet, (level, material) in zip(sheets, ["1a", "1b", "2a", "2b"], strict=True):
        margin, labels = sheet.split("</h2>")
        assert f"Level {level}, material {material}" in margin and "material" not in labels
        filled = Sample.objects.filter(level__name=level, sample=material).order_by("portion")
        assert re.findall(CODE, labels) == [sample.code for sample in filled]


@pytest.mark.parametrize("paper", ["labels", "packing"])
def test_what_goes_in_a_parcel_does_not_pair_coded_replicates(coordinator, paper):
    cast = make_study(levels=["Alpha", "Beta"], coded_replicates=True, replicates=4)
    laboratory = cast.laboratory("2")
    page = coordinator.get(cast.url(f"samples/{laboratory.pk}/{paper}/")).text
    assert re.findall(CODE, page) == sorted(sample.code for sample in laboratory.samples.all())
    assert "Alpha" not in page and "Secret Works 1" not in page


def test_a_replacement_is_made_once_and_takes_the_old_labels_place(cast, coordinator):
    laboratory = cast.laboratory("1")
    old, address = laboratory.samples.first(), cast.url(f"samples/{laboratory.pk}/")
    form = {"do": "replace", "sample": old.code, "reason": "Broken"}
    coordinator.post(address, form)
    assert "no longer in use" in coordinator.post(address, form).text
    old.refresh_from_db()
    labels = coordinator.get(f"{address}labels/").text
    assert old.replaced_by.code in labels and old.code not in labels


def test_the_key_is_whole_holds_no_formula_and_is_for_the_coordinator(cast, coordinator):
    new = [NewLaboratory("=1+1", "007")]
    add_laboratories(actor=cast.coordinator, study=cast.study, laboratories=new)
    coordinator.post(cast.url("samples/"), {"do": "practice", "count": 1})
    book = load_workbook(BytesIO(coordinator.get(cast.url("samples/key.xlsx")).getvalue()))
    name, code, _ = book["Laboratories"][5]
    assert (name.value, name.data_type, code.value) == ("=1+1", "s", "007")
    assert {row[2] for row in list(book["Samples"].values)[1:]} == sample_codes(cast.study)
    assert len(sample_codes(cast.study)) == 4 * 3
    assert signed_in(cast.statistician).get(cast.url("samples/key.xlsx")).status_code == 403


def test_dates_of_dispatch_and_receipt(cast, draft, coordinator):
    own, foreign = cast.laboratory("1"), draft.laboratory("1")

    def send(day, *ticked):
        form = {"do": "dispatch", "dispatched_on": day, "laboratory": ticked}
        return coordinator.post(cast.url("samples/"), form, follow=True).text

    assert "Tick the laboratories" in send("2020-05-04", foreign.pk, "junk")
    assert "still to come" in send("2199-05-04", own.pk)
    assert "recorded for 1 laboratory" in send("2020-05-04", own.pk)
    coordinator.post(cast.url(f"samples/{own.pk}/"), {"do": "receive", "received_on": "2020-05-06"})
    assert "before that day" in send("2020-05-07", own.pk)
    own.refresh_from_db()
    assert (own.dispatched_on, own.received_on) == (date(2020, 5, 4), date(2020, 5, 6))
