"""Whatever the codes stand for, a supervisor receives the very same bytes."""

import re
from decimal import Decimal
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.db import transaction

from jobs.models import Mail
from studies.models import Target
from submissions.actions import queries
from tests.web.factories import make_study
from tests.web.submissions.lab import DESIGNS, Lab

# Tokens, keyed seals and clock times. None can be worked back to a place in the design.
CHANCE = re.compile(
    r"\b[0-9A-Za-z]{64}\b|term-\w{8}|\d\d:\d\d[\d:.]*|(?<=upload/)\d+|(?<=queries/)\d+"
)


def everything_received(cast, lab):
    """Play a whole visit, with mistakes, and undo it."""
    codes = sorted(sample.code for sample in lab.laboratory.samples.all())
    with transaction.atomic():
        pages = [lab.get(page) for page in ("", "samples/", "instructions/", "enter/", "upload/")]
        workbook = ZipFile(BytesIO(lab.get("template/").getvalue()))
        pages += [
            lab.upload("level,sample,replicate,value\n1,a,1,1.0\n1,b,2,1.1\n"),
            lab.upload(
                f"sample code,sample,replicate,value\n{codes[0]},a,2,1.0\n{codes[1]},a,2,1\n"
            ),
            lab.upload(f"sample code,level,value\n{codes[0]},1,1.0\n{codes[1]},1,1.0\n"),
            lab.post("save/", lab.form("1.5", "15.25", "x", "150.125")),
            lab.type(None, None, ""),
            lab.describe(why_missing="Spilt."),
            lab.submit(),
        ]
        query = queries.ask(
            actor=cast.statistician,
            laboratory=lab.laboratory,
            measurand=cast.study.measurands.get(),
            level=cast.study.levels.first(),
            text="Please check.",
        )
        pages += [lab.client.get(cast.url(page)) for page in ("queries/", f"queries/{query.pk}/")]
        pages += [lab.type("1.6"), lab.submit("A slip."), lab.get()]
        assert {page.status_code for page in pages} == {200}
        assert "Receipt for version 2" in pages[-2].text
        texts = [page.text for page in pages]
        texts += [workbook.read(name).decode() for name in workbook.namelist() if "xl/" in name]
        sent = Mail.objects.filter(to=lab.user.email).order_by("pk")
        mails = [mail.subject + mail.body for mail in sent]
        assert len(mails) == 3
        stored = lab.results()
        transaction.set_rollback(True)
    return [CHANCE.sub("", text) for text in texts + mails], stored


@pytest.mark.parametrize("design", ["split", "coded"])
def test_nothing_a_supervisor_receives_depends_on_what_a_code_stands_for(design, mailing):
    cast = make_study(codes="1", **DESIGNS[design])
    lab, measurand = Lab(cast), cast.study.measurands.get()
    for decimals, level in enumerate(cast.study.levels.all(), 1):
        low = Decimal(10) ** (decimals - 1)
        Target.objects.create(
            measurand=measurand,
            level=level,
            decimals=decimals,
            plausible_low=low,
            plausible_high=2 * low,
        )
    before, stored_before = everything_received(cast, lab)

    samples = list(lab.laboratory.samples.order_by("level", "sample", "replicate"))
    codes = [sample.code for sample in samples]
    # Exchange a with b, or give each replicate a partner from the other level.
    order = (1, 0, 3, 2) if design == "split" else (0, 2, 1, 3)
    for pattern in ("?{}", "{}"):
        for sample, index in zip(samples, order, strict=True):
            sample.code = pattern.format(codes[index])
            sample.save()
    after, stored_after = everything_received(cast, lab)

    assert stored_after != stored_before
    for one, other in zip(before, after, strict=True):
        assert one.splitlines() == other.splitlines()


def test_a_result_reaches_the_place_that_its_code_stands_for():
    lab = Lab(make_study(levels="1", **DESIGNS["split"]))
    a, b = (lab.code("1", sample=label) for label in "ab")
    assert "needs the code" in lab.upload("level,sample,value\n1,a,1.0\n1,b,2.0\n").text
    lab.confirm(lab.upload(f"Sample;Result\n{b.lower()};2,0\n{a.replace('-', ' ')};1,0\n"))
    lab.submit()
    assert lab.results() == {("1", "a", ""): "1.0", ("1", "b", ""): "2.0"}


def test_a_column_of_codes_headed_sample_is_not_called_unused():
    lab = Lab(make_study(levels="1", **DESIGNS["split"]))
    shown = lab.upload(f"Sample;Result\n{lab.code('1', sample='a')};2,0\n")
    assert [each.found for each in shown.context["columns"]] == ["Sample, day or test", "Results"]
