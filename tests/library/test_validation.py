"""The standards' printed figures and NIST's certified ones, as the manual shows them."""

import pytest

from tools.published.comparison import figure
from tools.published.page import PAGE, render, run_comparisons


@pytest.fixture(scope="module")
def sections():
    return run_comparisons()


def test_every_published_figure_is_reproduced(sections):
    comparisons = [comparison for section in sections.values() for comparison in section]
    assert all(any(comparison.figures()) for comparison in comparisons)
    assert [(c.source, f) for c in comparisons for f in c.figures() if not f.agrees] == []


def test_the_validation_page_is_current(sections):
    assert PAGE.read_text(encoding="utf-8") == render(sections), "Run `make validation`."


@pytest.mark.parametrize(
    ("printed", "found"),
    [
        ("0.171", 0.1721),
        ("9", 8),
        ("0.171", None),
        ("-", (0.5, "(1)")),
        ("2.50**(1)", (2.5, "*(1)")),
        ("2.50**(1)", (2.5, "**(2)")),
        ("2.50", (2.5, "*(1)")),
    ],
)
def test_a_wrong_figure_verdict_or_laboratory_does_not_agree(printed, found):
    assert not figure(printed, found).agrees
