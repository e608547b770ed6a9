"""Small tables of results, written by hand."""

from decimal import Decimal
from pathlib import Path

from ringtrial.engine import Options, analyse
from ringtrial.engine.data.table import Qualifier, ResultRow, ResultTable
from ringtrial.reading import read_results

DATA = Path(__file__).parents[2] / "data"


def rows(*cells, design="uniform", level="1", measurand=""):
    """One text a laboratory, numbered from 1: a bar parts samples, and a dash is a missing result."""
    found = []
    for lab, cell in enumerate(cells, 1):
        for t, sample in enumerate(cell.split("|"), 1):
            for k, text in enumerate(sample.split(), 1):
                place = {
                    "uniform": ("", str(k)),
                    "staggered": ("", str(k)),
                    "split": ("ba"[k % 2], ""),
                }
                value = (None, Qualifier.MISSING) if text == "-" else (Decimal(text),)
                found.append(
                    ResultRow(
                        measurand, str(lab), level, *place.get(design, (str(t), str(k))), *value
                    )
                )
    return found


def measurand_of(all_rows, **options):
    return analyse(ResultTable.from_rows(all_rows), Options(**options)).measurands[0]


def level_of(*cells, design="uniform", **options):
    return measurand_of(rows(*cells, design=design), design=design, **options).levels[0]


def example(name, design="uniform"):
    return read_results((DATA / f"{name}.csv").read_bytes(), design=design).table


def warned(level, words):
    return any(words in warning for warning in level.warnings)
