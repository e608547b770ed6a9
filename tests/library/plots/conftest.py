from dataclasses import replace
from pathlib import Path

import pytest

from ringtrial.engine import Options, analyse
from ringtrial.reading import read_results

DATA = Path(__file__).parents[2] / "data"


@pytest.fixture(scope="session")
def example():
    """Analyse one of the standards' worked examples."""

    def analysed(name, design="uniform", **options):
        table = read_results((DATA / f"{name}.csv").read_bytes(), design=design).table
        return replace(analyse(table, Options(design, **options)).measurands[0], unit="%")

    return analysed
