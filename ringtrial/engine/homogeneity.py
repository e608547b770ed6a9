"""Whether the containers of a material are alike enough to be sent out as identical."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from scipy.special import chdtri, fdtri

from ringtrial.engine.analysis import estimate
from ringtrial.engine.data.table import ResultRow, ResultTable
from ringtrial.engine.errors import InputError
from ringtrial.engine.serialisation import Serialisable

ALLOWED_SHARE = 0.3  # of σ_R, for the standard deviation between containers
BLUNT_SHARE = 0.5  # of σ_R: a repeatability above it could hide a difference that matters
USUAL_CONTAINERS = 10
MOST_CONTAINERS, MOST_RESULTS = 200, 20  # on each


class HomogeneityVerdict(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    INCONCLUSIVE = "inconclusive"


@dataclass(frozen=True)
class Container(Serialisable):
    label: str
    results: tuple[Decimal, ...]


@dataclass(frozen=True, kw_only=True)
class Homogeneity(Serialisable):
    containers: tuple[Container, ...]
    sigma_R: Decimal  # the reproducibility standard deviation that is expected of the method
    m: float  # results on a container; where they differ, the analysis of variance's own average
    mean: float
    s_w: float  # within containers
    s_s: float  # between containers; zero if its variance comes out negative
    F1: float
    F2: float
    critical: float  # the largest variance between containers that passes
    verdict: HomogeneityVerdict

    @property
    def g(self) -> int:
        return len(self.containers)

    @property
    def s_critical(self) -> float:
        return math.sqrt(self.critical)

    @property
    def balanced(self) -> bool:
        return len({len(container.results) for container in self.containers}) == 1

    @property
    def decimals(self) -> int:
        exponents = (int(x.as_tuple().exponent) for c in self.containers for x in c.results)
        return max(0, -min(exponents))


def check_homogeneity(results: Mapping[str, Sequence[Decimal]], sigma_R: Decimal) -> Homogeneity:
    """Analyse repeated results by container, with containers in the place of laboratories.

    The material fails if s_s² > F₁(0.3 σ_R)² + F₂s_w². That allows for s_w, so a failure stands
    however large s_w is; but a pass is inconclusive if s_w > 0.5 σ_R, or if all repeats are
    the same because they are rounded more coarsely than that.

    >>> results = {"1": ["5.0", "5.1"], "2": ["5.1", "5.2"], "3": ["5.1", "5.0"]}
    >>> check = check_homogeneity({k: [*map(Decimal, v)] for k, v in results.items()}, Decimal("0.4"))
    >>> round(check.s_s, 4), str(check.verdict)
    (0.0289, 'passed')
    """
    containers = tuple(Container(label, tuple(x)) for label, x in results.items() if x)
    _require_enough(containers, sigma_R)
    table = ResultTable.from_rows(
        ResultRow("", container.label, "1", "", str(i), value)
        for container in containers
        for i, value in enumerate(container.results, start=1)
    )
    (found,) = estimate(table)[""]
    assert found.mean is not None and found.s_r is not None and found.s_L is not None
    between, within = found.anova
    m, sigma = between.expectation[0], float(sigma_R)
    F1 = float(chdtri(between.df, 0.05)) / between.df
    F2 = (float(fdtri(between.df, within.df, 0.95)) - 1) / m
    critical = F1 * (ALLOWED_SHARE * sigma) ** 2 + F2 * found.s_r**2
    step = 10.0 ** min(int(x.as_tuple().exponent) for c in containers for x in c.results)
    verdict = HomogeneityVerdict.PASSED
    if found.s_L**2 > critical:
        verdict = HomogeneityVerdict.FAILED
    elif (found.s_r or step) > BLUNT_SHARE * sigma * (1 + 1e-12):
        verdict = HomogeneityVerdict.INCONCLUSIVE
    return Homogeneity(
        containers=containers,
        sigma_R=sigma_R,
        m=m,
        mean=found.mean,
        s_w=found.s_r,
        s_s=found.s_L,
        F1=F1,
        F2=F2,
        critical=critical,
        verdict=verdict,
    )


def _require_enough(containers: Sequence[Container], sigma_R: Decimal) -> None:
    if not (sigma_R.is_finite() and sigma_R > 0 and abs(sigma_R.adjusted()) <= 100):
        raise InputError("The expected reproducibility standard deviation must be above zero.")
    if len(containers) < 2:
        raise InputError(
            f"A check needs results on at least 2 containers, and {USUAL_CONTAINERS} is usual."
        )
    if len(containers) > MOST_CONTAINERS or max(len(c.results) for c in containers) > MOST_RESULTS:
        raise InputError(
            f"A check takes at most {MOST_CONTAINERS} containers, with {MOST_RESULTS} results on each."
        )
    if 2 * sum(len(container.results) > 1 for container in containers) <= len(containers):
        raise InputError(
            "Too many containers have only one result, so their differences cannot be told from"
            " repeatability. Give at least 2 results for each container."
        )
