"""Two editions of a report show which codes came or went, so no name may come or go with them."""

import pytest

from reports.actions.sending import take_back
from studies.actions.laboratories import (
    answer_enlistment,
    reinstate_laboratory,
    withdraw_laboratory,
)
from tests.web.factories import run_jobs, signed_in
from tests.web.reports.conftest import quick_pdfs  # noqa: F401
from tests.web.reports.stages import analysed, clear, report_inputs, send


@pytest.fixture
def cast():
    cast = analysed()
    cast.study.laboratories.update(may_be_named=True)
    return cast


def names(codes):
    return [f"Secret Works {code}" for code in codes]


def change(cast, action, code, **more):
    action(actor=cast.coordinator, laboratory=cast.laboratory(code), **more)
    report_inputs(cast).unfinished  # noqa: B018  Asking queues the runs.
    run_jobs()
    clear(cast)


def test_a_preview_names_nobody_and_its_fingerprint_does_not_tell_who_agreed(cast):
    statistician, coordinator = (
        signed_in(user).get(cast.url("report/preview/"))
        for user in (cast.statistician, cast.coordinator)
    )
    assert statistician.status_code == 200 and "Secret Works" not in statistician.text
    assert statistician.context["cautions"] == []
    assert "thanks 4 laboratories by name" in coordinator.text
    assert "codes in the order of their names" in coordinator.text
    before = report_inputs(cast).fingerprint
    cast.study.laboratories.filter(code="2").update(may_be_named=False)
    assert report_inputs(cast).fingerprint == before


def test_later_versions_thank_the_same_whoever_comes_or_goes(cast):
    change(cast, withdraw_laboratory, "4", reason="Closed.")
    take_back(actor=cast.coordinator, version=send(cast), reason="A slip.")
    assert report_inputs(cast).facts.thanks == names("123")
    change(cast, reinstate_laboratory, "4")
    change(cast, withdraw_laboratory, "2", reason="Closed.")
    assert report_inputs(cast).facts.thanks == names("123")

    change(cast, answer_enlistment, "3", takes_part=True, may_be_named=False)
    assert report_inputs(cast).facts.thanks == []
