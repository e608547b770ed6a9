"""Unknown headings, extra columns in any order and awkward labels never give other figures."""

import random
from collections import Counter

import pytest

from ringtrial.engine.designs import DESIGNS
from ringtrial.reading import ReadError, read_results
from ringtrial.reading.choices import COLUMN_ROLES, LABEL_ROLES
from ringtrial.reading.summary import summarise
from tests.library.reading.untidy import is_right, untidy_case


def verdict(write, case, **choices):
    try:
        table = read_results(write.text(case.rows), **choices).table
    except ReadError as error:
        return "asked" if error.choice or "may be a laboratory" in str(error) else "refused"
    return "right" if is_right(case, table) else "misread"


@pytest.mark.parametrize("count", [300, pytest.param(10_000, marks=pytest.mark.slow)])
def test_a_study_is_read_rightly_or_asked_about(write, count):
    verdicts = {seed: verdict(write, untidy_case(seed)) for seed in range(count)}
    print(dict(totals := Counter(verdicts.values())))
    assert [seed for seed, found in verdicts.items() if found not in ("right", "asked")] == []
    assert totals["right"] > 0.6 * count


def test_told_the_role_of_every_column_it_is_read_rightly(write):
    for seed in range(300):
        case = untidy_case(seed)
        assert verdict(write, case, columns=case.roles, columns_are=case.across) == "right", seed


JUNK = [
    *("", "", "lab", "Level", "value", "rep", "sample", "day", "unit", "Mean", "SD", "Total", "z"),
    *("N", "Pb", "Fat 1", "Fat 2", "a", "b", "1", "2", "0", "-3.5", "4.4", "1e60", "<1", "Site"),
    *("Note: see the mail", "Lab 2", "D1R1", "Media", "4,4", "#N/A", "Week 1", "Operator 2"),
]


@pytest.mark.parametrize("count", [300, pytest.param(20_000, marks=pytest.mark.slow)])
def test_a_damaged_table_is_read_or_refused_whatever_is_chosen(write, count):
    outcomes = Counter()
    for seed in range(count):
        rng, rows = random.Random(seed), untidy_case(seed).rows[:30]
        for _ in range(rng.randint(1, 6)):
            row = rng.choice([*rows[:4], *rows])
            at = rng.randint(0, len(row))
            row[at : at + rng.randint(0, 1)] = rng.sample(JUNK, rng.randint(0, 1))
        options = {
            "design": rng.choice([*DESIGNS, "uniform", "uniform"]),
            "require_lab": rng.random() < 0.8,
            "columns_are": rng.choice([*LABEL_ROLES, *[None] * 12]),
            "columns": {
                rng.randint(0, 3): rng.choice(COLUMN_ROLES) for _ in range(rng.randint(0, 2))
            },
        }
        try:
            reading = read_results(write.text(rows, rng.choice(",;\t ")), **options)
        except ReadError as error:
            outcomes["refused"] += all(problem.endswith((".", "…")) for problem in error.problems)
        else:
            keys = {
                (*row[:5], code)
                for row, code in zip(reading.table.rows(), reading.codes, strict=True)
            }
            outcomes["read"] += len(keys) == len(reading.table) and bool(summarise(reading))
    assert outcomes.total() == count and min(outcomes.values()) > count / 20
