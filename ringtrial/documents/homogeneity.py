"""One homogeneity check, explained to the person who must act on it."""

from collections.abc import Iterator
from statistics import fmean

from ringtrial.documents.content import Cell, Table, Text
from ringtrial.documents.facts import MaterialCheck
from ringtrial.documents.inline_text import literal, phrase
from ringtrial.documents.measurand_view import figures, label, words
from ringtrial.documents.numbers import NumberFormatter
from ringtrial.engine.designs import Design
from ringtrial.engine.homogeneity import (
    ALLOWED_SHARE,
    BLUNT_SHARE,
    USUAL_CONTAINERS,
    Homogeneity,
    HomogeneityVerdict,
)

_NUMBERS = NumberFormatter()


def _spread(each: MaterialCheck, s: float) -> str:
    return f"{_NUMBERS.deviation(s, each.check.decimals)}\u00a0{each.unit}".strip()


def verdict(each: MaterialCheck) -> Text:
    check = each.check
    found = "The standard deviation between containers, $s_s$ = {s_s}, {side} its limit of {limit}."
    if check.verdict == HomogeneityVerdict.INCONCLUSIVE:
        found += (
            " But that within containers, $s_w$ = {s_w}, is above {share}\u00a0$σ_R$ = {blunt}, so a"
            " difference that matters could be hidden."
            if check.s_w
            else " But the results are rounded too coarsely to show a difference that matters."
        )
    return phrase(
        found,
        s_s=_spread(each, check.s_s),
        side="exceeds" if check.verdict == HomogeneityVerdict.FAILED else "is within",
        limit=_spread(each, check.s_critical),
        s_w=_spread(each, check.s_w),
        share=str(BLUNT_SHARE),
        blunt=_spread(each, BLUNT_SHARE * float(check.sigma_R)),
    )


def advice(check: Homogeneity, design: Design) -> str:
    if check.verdict == HomogeneityVerdict.FAILED:
        if design.separates_samples:
            return (
                "The study has the design for a heterogeneous material, which keeps this "
                "variation out of the precision. The material can be sent."
            )
        return (
            "Sent as it is, this material would make the method look less precise than it is. Mix "
            "and divide it again, or use the design for a heterogeneous material (ISO 5725-5, "
            "clause 5), which separates the variation between samples from the precision."
        )
    if check.verdict == HomogeneityVerdict.INCONCLUSIVE:
        return "Measure again with a more precise method, or keep more decimals."
    if check.g < USUAL_CONTAINERS:
        return (
            f"With only {check.g} containers the check can miss a real difference; "
            f"{USUAL_CONTAINERS} is usual."
        )
    return "The containers can be sent out as identical."


def working(each: MaterialCheck) -> Iterator[Text]:
    check, fixed = each.check, _NUMBERS.fixed
    yield phrase(
        "There are $g$ = {g} containers with $m$ = {m} results on each{effective}. The expected "
        "reproducibility standard deviation is $σ_R$ = {sigma}.",
        g=check.g,
        m=fixed(check.m, 0 if check.balanced else 2),
        effective="" if check.balanced else ", in effect",
        sigma=f"{_NUMBERS.exact(check.sigma_R)}\u00a0{each.unit}".strip(),
    )
    yield phrase(
        "Analysis of variance gives $s_w$ = {s_w} within containers and $s_s$ = {s_s} between them.",
        s_w=_spread(each, check.s_w),
        s_s=_spread(each, check.s_s),
    )
    yield phrase(
        "Up to {share}\u00a0$σ_R$ is harmless. The factors $F_1$ = {F1} and $F_2$ = {F2} allow for "
        "chance at 95\u00a0%.",
        share=str(ALLOWED_SHARE),
        F1=fixed(check.F1, 2),
        F2=fixed(check.F2, 2),
    )
    yield phrase(
        "The limit is √($F_1$ ({share}\u00a0$σ_R$)² + $F_2$ $s_w$²) = {limit}.",
        share=str(ALLOWED_SHARE),
        limit=_spread(each, check.s_critical),
    )


def results(each: MaterialCheck) -> Table:
    check = each.check
    most = max(len(container.results) for container in check.containers)
    rows = tuple(
        (
            label(container.label),
            *(Cell(literal(_NUMBERS.exact(x)), float(x)) for x in container.results),
            *[label("")] * (most - len(container.results)),
            Cell(
                literal(_NUMBERS.fixed(mean := fmean(container.results), check.decimals + 1)), mean
            ),
        )
        for container in check.containers
    )
    heads = [*(f"Result {n}" for n in range(1, most + 1)), "Mean"]
    caption = literal("Results" + (each.unit and f" ({each.unit})"))
    return Table("results", caption, (words("Container"), *map(figures, heads)), rows, stubs=1)
