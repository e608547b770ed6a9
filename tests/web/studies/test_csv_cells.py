from decimal import Decimal

import pytest

from studies.csv_cells import no_formula


@pytest.mark.parametrize(
    ("cell", "written"),
    [
        ("=1+1", "'=1+1"),
        ("\t@SUM(A1)", "'\t@SUM(A1)"),
        ('Hall 2;"+1', "Hall 2;'\"+1"),
        ("C18; 5 µm, end-capped", "C18; 5 µm, end-capped"),
        (Decimal("-1.5"), Decimal("-1.5")),
    ],
)
def test_only_text_that_would_begin_a_formula_is_marked(cell, written):
    assert no_formula(cell) == written
