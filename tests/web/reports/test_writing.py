import json
from decimal import Decimal
from io import BytesIO

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from accounts.exceptions import Refused
from analysis.actions.choices import choose_final_forms
from reports.actions import comments
from reports.actions.writing import state_final_values, write_passage
from reports.models import Departure
from ringtrial.engine.evaluation.relationships import Fit
from tests.web.factories import make_study, run_jobs, signed_in
from tests.web.forms import Page
from tests.web.reports.stages import (
    VALUES,
    analysed,
    approve,
    exclude,
    report_inputs,
    rows,
    send,
    text_of,
)


def state(cast, quantity, stated, reason="Rounded for the standard."):
    measurand = cast.study.measurands.get()
    stated = {name: Decimal(text) for name, text in stated.items()}
    state_final_values(
        actor=cast.statistician,
        measurand=measurand,
        quantity=quantity,
        stated=stated,
        reason=reason,
    )


def test_text_follows_the_facts_until_it_is_edited_and_is_then_flagged(writing):
    client = signed_in(writing.coordinator)
    write_passage(actor=writing.coordinator, study=writing.study, key="share", text="None at all.")
    unchanged = report_inputs(writing).drafts["discussion"].replace("\n", "\r\n")
    write_passage(actor=writing.coordinator, study=writing.study, key="discussion", text=unchanged)
    exclude(writing, "3")
    assert list(report_inputs(writing).passages) == ["share"]
    assert "None at all." in text_of(report_inputs(writing).document)
    assert client.get(writing.url("report/")).context["cautions"] == [
        "The facts have changed since “Is the share of rejected results acceptable?” was written."
    ]
    Page.at(client, writing.url("report/write/share/"), "text").post({"restore": ""})
    assert "25.0\u00a0% of the results were rejected" in text_of(report_inputs(writing).document)


def test_going_back_to_the_draft_does_not_discard_what_another_has_just_written(writing):
    by = {"actor": writing.statistician, "study": writing.study, "key": "purpose"}
    write_passage(**by, text="First.")
    page = Page.at(signed_in(writing.coordinator), writing.url("report/write/purpose/"), "text")
    write_passage(**by, text="Theirs.")
    refused = page.post({"restore": ""})
    assert "Nothing was saved" in refused.text
    assert report_inputs(writing).passages["purpose"].text == "Theirs."
    assert page.again(refused).post({"restore": ""}).status_code == 302
    assert not report_inputs(writing).passages


def test_text_is_kept_when_the_report_was_sent_meanwhile(writing, version):
    page = signed_in(writing.statistician).post(
        writing.url("report/write/purpose/"), {"text": "Late."}
    )
    assert "with the panel" in page.text and "Late." in page.text


def test_logo_and_decimal_mark_reach_the_document(writing):
    client, url, picture = (
        signed_in(writing.statistician),
        writing.url("report/settings/"),
        BytesIO(),
    )
    refused = client.post(url, {"decimal": "comma", "logo": SimpleUploadedFile("a.png", b"<svg/>")})
    assert "PNG or JPEG" in refused.context["form"].errors["logo"][0]
    Image.new("RGB", (40, 20)).save(picture, "JPEG")
    logo = SimpleUploadedFile("a.jpg", picture.getvalue())
    client.post(url, {"decimal": "comma", "logo": logo, "quorum": "1"})
    version = send(writing)
    assert version.document.logo.startswith(b"\x89PNG") and "10,250" in text_of(version.document)
    assert version.quorum == 2  # That is the coordinator's to set.


def test_departure_needs_a_reason_and_both_values_are_printed(writing):
    with pytest.raises(Refused, match="Say why"):
        state(writing, "s_r", {"1": "0.2"}, reason="")
    with pytest.raises(Refused, match="cannot be negative"):
        state(writing, "s_r", {"1": "-0.2"})
    with pytest.raises(Refused, match=r"level 1 cannot be below 0\.166"):
        state(writing, "s_R", {"1": "0.04"})
    url = writing.url(f"report/values/{writing.study.measurands.get().pk}/")
    client = signed_in(writing.coordinator)
    data = {f"{p['form'].prefix}-seen": p["seen"] for p in client.get(url).context["parts"]}
    data |= {"s_r-value_0": "0,2", "s_r-reason": "Rounded up."}
    assert "have just changed" in client.post(url, data | {"s_r-seen": "earlier"}).text
    assert "Say why" in client.post(url, data | {"s_R-value_0": "0.4"}).text
    assert not Departure.objects.exists()
    assert "not a number" in client.post(url, data | {"s_r-value_1": "abc"}).text
    client.post(url, data)
    (table,) = (
        b for b in report_inputs(writing).document.blocks() if "departures" in getattr(b, "key", "")
    )
    # s_r² = (0.2² + 0.1² + 0.1² + 0.4²) / 8 = 0.0275
    assert [cell.text[-1].text for cell in table.rows[0][1:]] == ["0.166", "0.200", "Rounded up."]


def test_departure_is_looked_at_again_when_the_computed_values_change(writing):
    state(writing, "s_R", {"2": "0.5"})
    exclude(writing, "3")
    with pytest.raises(Refused, match="Look at those again"):
        send(writing)
    state(writing, "s_R", {})
    assert not Departure.objects.exists() and send(writing)


def test_signed_values_can_be_evaluated(writing):
    measurand = writing.study.measurands.get()
    choose_final_forms(actor=writing.statistician, measurand=measurand, forms={"s_R": "I"})
    state(writing, "s_R", {"b": "0.03"})
    (signed,) = json.loads(bytes(send(writing).final_values.content))["measurands"]
    assert signed["range"] == pytest.approx([10.25, 20.3875])
    assert Fit.from_dict(signed["functions"]["s_R"]).at(15) == pytest.approx(0.45)
    first = signed["levels"][0]
    assert (first["s_r"], first["s_R"]) == pytest.approx((0.0275**0.5, 0.3075))


def test_draft_pdf_says_draft_and_follows_the_text(writing):
    client, url = signed_in(writing.coordinator), writing.url("report/preview/pdf/")
    for text in ("First wording.", "Second wording."):
        write_passage(actor=writing.coordinator, study=writing.study, key="purpose", text=text)
        assert "Making the file" in client.get(url).text
        run_jobs()
        pdf = client.get(url).getvalue().decode()
        assert pdf.startswith("%PDF True") and text in pdf
    assert writing.study.printouts.count() == 1


def test_comments_are_answered_and_resolved_in_the_open(writing, version):
    first, second = writing.panel
    url, data = (
        version.address("comments"),
        {"section": "purpose", "text": "Why <i>?", "origin": "read"},
    )
    for _ in range(2):
        response = signed_in(first).post(url, data)
    comment = version.comments.get()
    assert response.url == f"{version.address('read')}#comment-{comment.pk}"
    signed_in(writing.statistician).post(url, {"parent": comment.pk, "text": "Because."})
    with pytest.raises(Refused, match="resolved by its author"):
        comments.resolve(actor=second, comment=comment)
    signed_in(first).post(version.address("resolve", comment.pk))
    page = signed_in(second).get(version.address("read")).text
    assert all(text in page for text in ("Why &lt;i&gt;?", "Because.", "by Panel Member 1"))
    comments.reply(actor=second, comment=comment, text="Not quite.")
    assert version.comments.get(pk=comment.pk).resolved_at is None

    with pytest.raises(PermissionDenied):
        comments.reply(actor=writing.supervisor("2"), comment=comment, text="Hello.")
    approve(writing, version)
    late = signed_in(second).post(url, {"parent": comment.pk, "text": "One more thing."}).text
    assert "is closed" in late and "One more thing." in late


def test_draft_says_that_a_level_is_too_thin_for_any_value():
    cast = make_study(codes="1234", levels="123")
    for code, values in VALUES.items():
        cast.report(code, rows([*values, "15.00"] if code == "1" else values))
    told = report_inputs(analysed(cast)).drafts["values"]
    assert (
        "and reproducibility cannot be estimated at level 3" in told
        and "one laboratory" not in told
    )
