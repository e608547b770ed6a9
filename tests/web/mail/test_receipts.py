"""What a receipt holds, since anyone may forward it."""

import pytest

from studies.models import Target
from submissions.actions.submitting import submit_entries
from submissions.placement import TypedResult
from tests.web.factories import make_study, run_jobs, signed_in
from tests.web.mail.test_not_joined import invite

pytestmark = pytest.mark.usefixtures("mailing")


def submit(cast, entries, actor=None, **more):
    actor, laboratory = actor or cast.coordinator, cast.laboratory("1")
    submit_entries(actor=actor, laboratory=laboratory, entries=entries, **more)
    run_jobs()


def test_a_receipt_made_with_the_key_at_hand_keeps_the_duplicates_blind(mailoutbox):
    cereals = ["Maize", "Wheat", "Barley", "Millet"]
    cast = make_study(levels=cereals, measurands=["DON", "ZEA"], coded_replicates=True)
    cast.supervisor("1")
    samples = sorted(cast.laboratory("1").samples.all(), key=lambda sample: sample.code)
    # The first measurand is left out of the first sample, so an order by measurand would show.
    left_out = list(dict.fromkeys(sample.level for sample in samples))[:2]
    for level in left_out:
        Target.objects.create(
            measurand=cast.study.measurands.first(), level=level, use="not_sought"
        )
    entries = [
        TypedResult(code=sample.code, measurand=name, text="n.d.")
        for sample in samples
        for name in (["ZEA"] if sample.level in left_out else ["DON", "ZEA"])
    ]
    submit(cast, entries)
    corrected = TypedResult(code=samples[0].code, measurand="ZEA", text="1.5")
    submit(cast, [corrected], reason="The second Maize bottle.")

    page = signed_in(cast.coordinator).get(cast.url("results/1/versions/2/")).text
    for text in (*(mail.body for mail in mailoutbox), page):
        assert [word for word in (*cereals, "replicate 2") if word in text] == []
    first, second = (mail.body for mail in mailoutbox)
    titles = [line for line in first.splitlines() if line.startswith("Sample ")]
    assert titles == [f"Sample {sample.code}" for sample in samples]
    assert "was n.d., now 1.5" in second
    assert "Mail to secret-supervisor-1@example.org" in page


def test_150_measurands_have_a_short_line_each_with_words_as_typed(mailoutbox):
    names = [f"Pesticide {number}" for number in range(150)]
    cast = make_study(codes="1", levels="1", measurands=names)
    code = cast.laboratory("1").samples.get().code
    entries = [
        TypedResult(code=code, measurand=name, replicate=replicate, text=text)
        for name in names
        for replicate, text in (("1", "n.d."), ("2", "<LOQ" if name[-1] == "0" else "0,50"))
    ]
    submit(cast, entries, cast.supervisor("1"))
    body = mailoutbox[0].body
    assert f"{code}\n  Pesticide 0: n.d.; <LOQ\n  Pesticide 1: n.d.; 0.50 %\n" in body
    assert len(body.splitlines()) < 165


def test_someone_who_has_not_joined_gets_no_values(mailoutbox):
    cast = make_study(levels="1")
    invite(cast)
    code = cast.laboratory("1").samples.get().code
    submit(cast, [TypedResult(code=code, replicate=n, text="77.77") for n in "12"])
    (mail,) = mailoutbox
    assert "have been received" in mail.body
    assert "77.77" not in mail.body and code not in mail.body
    page = signed_in(cast.coordinator).get(cast.url("results/1/versions/1/")).text
    assert "the mail does not hold the values" in page
