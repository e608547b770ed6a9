"""ISO 5077:2007: how much a textile shrinks or stretches in washing and drying."""

from collections.abc import Sequence
from decimal import ROUND_HALF_EVEN, Context, Decimal

from studies.methods.base import Method, Setting


def change(original: Decimal, treated: Decimal) -> Decimal:
    """Return the signed change in per cent (8.1), to the 15 digits that the analysis can use."""
    if original <= 0 or treated <= 0:
        raise ValueError("A dimension must be greater than zero. Enter the distance as measured.")
    return Context(prec=15).divide((treated - original) * 100, original)


def average_change(changes: Sequence[Decimal]) -> str:
    """Return the specimens' average to the nearest 0.5 %, with its sign (8.2 and 8.3)."""
    # Thirds that add up to an exact tie must be rounded as one.
    halves = round(2 * sum(changes, Decimal(0)) / len(changes), 10).to_integral(ROUND_HALF_EVEN)
    sign = "−" if halves < 0 else "+" if halves > 0 else ""
    return f"{sign}{abs(halves) / 2:.1f}"


METHOD = Method(
    name="iso5077",
    title="Dimensional change in washing and drying (ISO 5077)",
    standard="ISO 5077:2007",
    design="determinations",
    measurands=("Length", "Width"),
    unit="%",
    decimals=2,
    samples=2,
    replicates=3,
    settings=(
        Setting(
            "procedure",
            "Washing and drying procedure",
            "From ISO 6330, such as “4N at 40 °C, dried flat (C)”. Every laboratory uses this one.",
        ),
        Setting(
            "garment",
            "Description, make and size of the garments",
            "Leave this empty for fabrics.",
            required=False,
        ),
        Setting(
            "positions",
            "Measuring positions",
            "For garments, make each position a measurand, and describe here where it is measured.",
            required=False,
        ),
    ),
    replicate_title="Specimen",
    result_title="Change",
    readings={"original": "Original", "treated": "Treated"},
    guidance=(
        "Enter each specimen's dimension before and after washing and drying, both in millimetres. "
        "Ringtrial works out the change."
    ),
    compute=change,
    express=average_change,
    report_note=(
        "Average dimensional change to the nearest 0.5 %. A minus sign is shrinkage and a plus sign "
        "is extension. The precision study uses the unrounded values."
    ),
    usual=(Decimal(-30), Decimal(30)),
)
