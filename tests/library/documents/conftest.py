import datetime
import random
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest

from ringtrial.documents.facts import DecisionFacts, Facts, MeasurandFacts
from ringtrial.engine import Exclusion, Options, analyse
from ringtrial.engine.data.table import ResultRow, ResultTable
from ringtrial.reading import read_results

DATA = Path(__file__).parents[2] / "data"
PLACES = {
    "uniform": [("", "1"), ("", "2")],
    "split": [("a", ""), ("b", "")],
    "staggered": [("", "A"), ("", "B"), ("", "C")],
    **{
        design: [(sample, replicate) for sample in "12" for replicate in "123"]
        for design in ("heterogeneous", "determinations", "nested")
    },
}


@pytest.fixture(scope="session")
def example():
    """Analyse one of the standards' worked examples, in per cent."""

    def run(name, **options):
        data = (DATA / f"{name}.csv").read_bytes()
        table = read_results(data, design=options.get("design", "uniform")).table
        return analyse(replace(table, units={"": "%"}), Options(**options)).measurands[0]

    return run


@pytest.fixture(scope="session")
def simulated():
    """Make the rows of a study in which level j lies near 10 j."""

    def rows(design="uniform", labs=8, levels=3, measurand=""):
        draw = random.Random(5725)
        return [
            ResultRow(
                measurand,
                str(i),
                str(j),
                *place,
                Decimal(f"{10 * j + bias + draw.gauss(0, 0.1 * j):.2f}"),
            )
            for i in range(1, labs + 1)
            for j in range(1, levels + 1)
            for bias in [draw.gauss(0, 0.2 * j)]
            for place in PLACES[design]
        ]

    return rows


@pytest.fixture(scope="session")
def facts_of():
    """Make the facts of a report from rows alone."""

    def make(rows, **options):
        table, chosen = ResultTable.from_rows(rows), Options(**options)
        runs = (
            analyse(table, each).measurands for each in (chosen, replace(chosen, exclusions=()))
        )
        return Facts(measurands=list(map(MeasurandFacts, *runs)), date=datetime.date(2026, 3, 2))

    return make


@pytest.fixture(scope="session")
def creosote(example):
    """ISO 5725-2 example 3, with its two exclusions."""
    decisions = [
        DecisionFacts(target=Exclusion("1"), reason="High at every level."),
        DecisionFacts(target=Exclusion("6", "5"), technical=True, reason="The wrong sample."),
    ]
    result = example("creosote", exclusions=tuple(each.target for each in decisions))
    return Facts(
        measurands=[MeasurandFacts(result, example("creosote"))],
        title="Creosote oil",
        version="1",
        date=datetime.date(2026, 3, 2),
        decisions=decisions,
    )


@pytest.fixture(scope="session")
def shown():
    """Return the rows of a table as they are displayed; of a document, the table with `key`."""
    from ringtrial.documents.inline_text import plain

    def rows(source, key=None):
        table = source
        if key:
            (table,) = (block for block in source.blocks() if getattr(block, "key", "") == key)
        return [[plain(c.text) + c.signs for c in row] for row in (*table.rows, *table.foot)]

    return rows


@pytest.fixture(scope="session")
def wording():
    """Return what a document says, or the sections with `key` alone, as one line."""
    from ringtrial.documents.formats.terminal import render_text

    def text(document, key=None):
        sections = (section for _, section in document.walk() if key in (None, section.key))
        return " ".join(" ".join(render_text(b) for s in sections for b in s.blocks).split())

    return text
