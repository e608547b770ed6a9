from datetime import date
from decimal import Decimal

import pytest

from studies.models import Target
from tests.web.submissions.lab import Lab


def warned(lab):
    return {text: len(places) for text, places in lab.get("check/").context["cautions"]}


@pytest.mark.parametrize(
    ("values", "said"),
    [
        (("4.40", "4.41", "9.30", "9.31"), []),
        (("4.4", "4.41", "9.30", "9.31"), ["Give 2 decimals"]),
        (("44.00", "4.41", "9.30", "9.31"), ["10 times too large"]),
        (("0.0044", "4.41", "9.30", "9.31"), ["1,000 times too small"]),
        (("6.00", "4.41", "9.30", "9.31"), ["outside the range"]),
        (("4.40", "4.41", "9.30", "9310.00"), ["1,000 times smaller", "1,000 times larger"]),
    ],
)
def test_values_draw_warnings_that_never_block(cast, values, said):
    Target.objects.create(
        measurand=cast.study.measurands.get(),
        level=cast.study.levels.first(),
        plausible_low=Decimal(4),
        plausible_high=Decimal(5),
    )
    cast.report("2", [{"level": "2", "replicate": n, "value": "93.0"} for n in "12"])
    lab = Lab(cast)
    lab.type(*values)
    assert all(part in text for part, text in zip(said, warned(lab), strict=True))
    assert "Receipt for version 1" in lab.submit().text


def test_an_early_date_and_a_supervisor_who_measures_draw_warnings(cast):
    cast.study.laboratories.update(received_on=date(2020, 3, 2))
    lab = Lab(cast)
    early, in_time = (field["name"] for field in lab.get("details/").context["dates"])
    lab.describe(**{early: "2020-03-01", in_time: "2020-03-02"}, operators="Someone else")
    assert warned(lab) == {"This date is before the samples arrived, on 2 Mar 2020.": 1}
    lab.describe(**{early: ""}, operators=f"Dr {lab.user.name.upper()}")
    assert ["7.4.2 c" in text for text in warned(lab)] == [True]
