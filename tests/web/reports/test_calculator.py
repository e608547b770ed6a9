import re

import pytest
from django.test import Client

from accounts.exceptions import Refused
from analysis.actions.choices import choose_final_forms
from reports.actions.publishing import set_published
from reports.actions.sending import take_back
from reports.models import Departure
from tests.web.factories import example_study, signed_in
from tests.web.reports.stages import analysed, approve, exclude, report_inputs, send
from tests.web.studies.forms import words


def publish(cast, published=True):
    publication = set_published(actor=cast.coordinator, study=cast.study, published=published)
    return publication.get_absolute_url()


def test_nothing_is_answered_or_published_before_approval(writing, version):
    assert signed_in(writing.coordinator).get(writing.url("precision/")).status_code == 404
    with pytest.raises(Refused, match="until the panel has approved"):
        publish(writing)


def test_a_supervisor_asks_each_question_but_cannot_publish(writing, approved):
    client = signed_in(writing.supervisor("1"))

    def ask(question, **typed):
        return words(client.get(writing.url("precision/"), {"ask": question, **typed}))

    # At level 1 the ranges are 0.2, 0.1, 0.1 and 0.4, so s_r = √(0.22/8) and r = 0.464.
    assert "<var>r</var> = 0.464 %" in ask("limits", level="10,25")
    assert "are acceptable" in ask("repeats", results="10.02\r\n10.48")
    assert "too far apart" in ask("repeats", results="10.01; 10.49")
    assert "The means disagree" in ask("means", first="11", n1="2", second="14", n2="2")
    assert "does not differ" in ask("reference", mean="15.1", n="2", reference="15")
    assert "hold only for results from 10.25 % to 20.39 %" in ask("limits", level="25")
    for typed in ("10.1 10.2", "10.1,10.2", "<1\n2", "10.2", ";", "1e999\n1", "\0"):
        assert "There is a problem" in ask("repeats", results=typed)
    assert client.post(writing.url("precision/publish/"), {"do": "publish"}).status_code == 403


def test_the_public_page_shows_only_the_values_in_force_and_only_while_published(writing, approved):
    address, anyone = publish(writing), Client()

    def page():
        return words(anyone.get(address, {"level": "10.25"}))

    assert "Titration" in page() and "Precision statement" in page() and "= 0.464 %" in page()
    for secret in ("Secret", "Study of", "/studies/", "Coordinator", "Panel Member", "data-lab"):
        assert secret not in page()
    assert "no-store" in anyone.get(address)["Cache-Control"]
    assert not anyone.cookies

    take_back(actor=writing.coordinator, version=approved, reason="To round s_r.")
    (each,) = report_inputs(writing).analysed
    Departure.objects.create(
        measurand=each.state.measurand,
        quantity="s_r",
        stated={"1": "0.2"},
        reason="Rounded.",
        basis=each.basis("s_r"),
    )
    amendment = send(writing)
    assert "= 0.464 %" in page() and "mendment" not in page()
    approve(writing, amendment)
    assert "<var>r</var> = 0.560 %" in page() and "in place of version 1" in page()

    publish(writing, False)
    assert anyone.get(address).status_code == 404
    assert publish(writing) == address


def limits(cast, **typed):
    page = words(signed_in(cast.coordinator).get(cast.url("precision/"), typed))
    return [float(x) for x in re.findall(r"<var>[rR]</var> = ([\d.]+) %", page)]


def test_a_signed_formula_gives_the_limits():
    cast = analysed(example_study("creosote"))
    exclude(cast, "1")
    exclude(cast, "6", "5")
    measurand = cast.study.measurands.get()
    choose_final_forms(actor=cast.statistician, measurand=measurand, forms={"s_r": "I"})
    approve(cast, send(cast))
    # ISO 5725-2, example 3: s_r = 0.01896 m.
    assert limits(cast, level="10")[0] == pytest.approx(2.8 * 0.1896, abs=0.001)


def test_different_samples_of_a_heterogeneous_material_widen_the_limits():
    cast = analysed(example_study("soundness-gaps", design="heterogeneous", samples=2))
    approve(cast, send(cast))
    assert limits(cast, level="8.1") == []
    # ISO 5725-5, 5.10: s_r = 1.52, s_R = 3.61 and s_H = 0.75.
    for samples, s_H in (("same", 0), ("result", 0.75)):
        expected = [2.8 * (s**2 + s_H**2) ** 0.5 for s in (1.52, 3.61)]
        assert limits(cast, level="8.1", samples=samples) == pytest.approx(expected, abs=0.02)
