"""NIST's Statistical Reference Datasets for analysis of variance, from SciPy's installation."""

from collections.abc import Iterator
from decimal import Decimal
from importlib.resources import files

from ringtrial.engine import estimate
from ringtrial.engine.data.table import ResultRow, ResultTable
from tools.published.comparison import ComparedTable, compare

_SETS = ("SiRstv", "AtmWtAg", *(f"SmLs0{i}" for i in range(1, 10)))


def certified_sets() -> Iterator[ComparedTable]:
    table, found = "set between within s_r", {}
    for name in _SETS:
        lines = (
            (files("scipy") / f"stats/tests/data/nist_anova/{name}.dat").read_text().splitlines()
        )
        certified = {words[0]: words for words in map(str.split, lines[39:58]) if words}
        figures = certified["Between"][-2], certified["Within"][-1], certified["Standard"][-1]
        table += f"\n{name} " + " ".join(f"{Decimal(x):.11e}" for x in figures)
        rows = [
            ResultRow("", words[0], "1", "", str(i), Decimal(words[1]))
            for i, words in enumerate(map(str.split, lines[60:]))
            if words
        ]
        (level,) = estimate(ResultTable.from_rows(rows))[""]
        between, within = (row.mean_square for row in level.anova)
        found[name] = {"between": between, "within": within, "s_r": level.s_r}
    how = "Mean squares and residual standard deviation, certified values rounded to twelve digits."
    yield compare("NIST StRD, analysis of variance", how, table, 1, lambda key, x: found[key[0]][x])
