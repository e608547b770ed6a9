"""ASTM E691, the HorRat and the homogeneity check."""

from decimal import Decimal

import numpy as np
import pytest
from pytest import approx

from ringtrial.engine import Options, analyse
from ringtrial.engine.errors import InputError
from ringtrial.engine.evaluation.horwitz import horrat_fields, mass_fraction_of
from ringtrial.engine.homogeneity import Homogeneity, check_homogeneity
from ringtrial.reading import read_results
from ringtrial.reading.homogeneity import read_containers
from tests.library.engine.tables import DATA


def test_e691_has_its_own_limits_and_discards_nothing():
    table = read_results((DATA / "creosote.csv").read_bytes()).table
    flagged, kept = (analyse(table, Options(outliers=x)).measurands[0] for x in ("e691", "keep"))
    # t(0.9975; 7) = 4.029 and F(0.995; 1, 8) = 14.69, from tables.
    h, k = 8 * 4.029 / (9 * (4.029**2 + 7)) ** 0.5, (9 / (1 + 8 / 14.69)) ** 0.5
    for level, whole in zip(flagged.levels, kept.levels, strict=True):
        assert (level.h_critical, level.k_critical) == approx((h, k), abs=1e-3)
        assert (level.p, level.s_R) == (9, whole.s_R)
    with pytest.raises(InputError, match="uniform-level"):
        Options(outliers="e691", design="split")


@pytest.mark.parametrize(
    ("unit", "fraction"),
    {
        "%": "0.01",
        "g/100g": "0.01",
        "g/kg": "0.001",
        "mg/kg": "1e-6",
        "μg/g": "1e-6",
        "µg/kg": "1e-9",
        "ng g-1": "1e-9",
        **dict.fromkeys(["", "mg/L", "% v/v", "°C", "Mg/kg", "kg/g"]),
    }.items(),
)
def test_only_a_ratio_of_masses_tells_the_mass_fraction(unit, fraction):
    assert mass_fraction_of(unit) == (fraction and Decimal(fraction))


def test_thompsons_constant_is_added_only_at_trace_levels():
    assert horrat_fields(4, 1) == {"horwitz_cv_R": 2, "horrat": 2}
    trace = horrat_fields(11, 1e-8)  # 2 × 10^1.2 = 31.70
    assert (trace["horwitz_cv_R"], trace["thompson_horrat"]) == approx((31.70, 0.5), abs=0.005)
    assert "thompson_cv_R" not in horrat_fields(11, 1.3e-7)
    assert horrat_fields(11, 1.5) == horrat_fields(11, -0.1) == {}


def containers(apart="0.1", within="0.1"):
    """Ten pairs whose means are 10 ± `apart`, and whose results are those ± `within`."""
    means = [10 + sign * Decimal(apart) for sign in (1, -1) * 5]
    return {str(i): [m - Decimal(within), m + Decimal(within)] for i, m in enumerate(means)}


def test_homogeneity_against_a_hand_calculation():
    check = check_homogeneity(containers(apart="0.3"), Decimal("0.5"))
    # s_w² = 0.2²/2; the means have a variance of 10 × 0.09/9; s_s² = 0.1 − 0.02/2.
    assert (check.s_w**2, check.s_s**2) == approx((0.02, 0.09))
    assert approx((16.919 / 9, (3.020 - 1) / 2), abs=1e-3) == (check.F1, check.F2)
    assert check.critical == approx(1.880 * 0.15**2 + 1.010 * 0.02, abs=1e-4)
    assert check.verdict == "failed"
    assert Homogeneity.from_dict(check.to_dict()) == check


@pytest.mark.parametrize(
    ("apart", "within", "sigma_R", "verdict"),
    [
        ("0.1", "0.1", "0.5", "passed"),
        ("0.1", "0.1", "0.28", "inconclusive"),  # s_w = 0.141
        ("0.1", "0.1", "0.29", "passed"),
        ("3.0", "0.1", "0.28", "failed"),  # however imprecise the measurements are
        ("0", "0", "0.5", "inconclusive"),  # whole numbers cannot show 0.15
    ],
)
def test_verdicts(apart, within, sigma_R, verdict):
    assert check_homogeneity(containers(apart, within), Decimal(sigma_R)).verdict == verdict


def test_a_material_at_the_allowed_limit_fails_at_most_one_time_in_twenty():
    draw = np.random.default_rng(5725)
    studies = draw.normal(100, 0.3, (400, 10, 1)) + draw.normal(0, 0.1, (400, 10, 2))
    verdicts = [
        check_homogeneity(
            {str(i): [Decimal(f"{x:.3f}") for x in pair] for i, pair in enumerate(study)},
            Decimal(1),
        ).verdict
        for study in studies
    ]
    assert 0.015 < verdicts.count("failed") / 400 < 0.07


@pytest.mark.parametrize(
    ("results", "sigma_R", "message"),
    [
        (containers(), "0", "above zero"),
        ({"1": [Decimal(1), Decimal(2)]}, "1", "at least 2 containers"),
        ({"1": [Decimal(1)], "2": [Decimal(2)]}, "1", "only one result"),
        ({"1": [Decimal(1)] * 21, "2": [Decimal(2)] * 2}, "1", "at most"),
    ],
)
def test_a_check_that_could_say_nothing_is_refused(results, sigma_R, message):
    with pytest.raises(InputError, match=message):
        check_homogeneity(results, Decimal(sigma_R))


def read(text):
    found = read_containers(text.encode(), measurand="Pb", level="B", unit="mg/kg").results
    return {label: list(map(str, values)) for label, values in found.items()}


@pytest.mark.parametrize(
    "text",
    [
        "Container,Result 1,Result 2\n07,5.0,5.1\n12,5.2,5.30",
        "Lead in soil\n\nBottle no.;Rep 1;Rep 2;Mean\n07;5,0;5,1;5,05\n12;5,2;5,30;5,25",
        "container,value\n07,5.0\n12,5.2\n07,5.1\n12,5.30",
        "Sample,A,B\n07,5.0,5.1\n12,5.2,5.30",
        "Container,1,2\n07,5.0,5.1\n12,5.2,5.30",
        "jar,replicate,Pb (mg/kg),Cd (mg/kg)\n07,1,5.0,1\n07,2,5.1,2\n12,1,5.2,1\n12,2,5.30,2",
        "level,container,Result 1,Result 2\nA,07,1,2\nB,07,5.0,5.1\nB,12,5.2,5.30",
    ],
)
def test_a_file_of_containers_is_read_in_the_usual_layouts(text):
    assert read(text) == {"07": ["5.0", "5.1"], "12": ["5.2", "5.30"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5.0,5.1\n5.2,5.3", "names the containers"),
        ("container,value\n1,5.0\n1,<2", "“<2” in row 3 is a limit"),
        ("container,value\n1,5.0\n1,5.O", "Row 3.*letter O"),
        ("container,value (%)\n1,5.0\n1,5.1", "Convert them to mg/kg"),
        ("level,container,value\nA,1,5.0\nA,1,5.1", "no results for the level “B”"),
        ("container,replicate,value\n1,1,5.0\n1,1,5.1", "for container “1”"),
        ("%PDF-1.7", "a PDF document"),
    ],
)
def test_a_file_that_might_be_misread_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
