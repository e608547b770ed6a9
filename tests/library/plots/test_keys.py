import re
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ringtrial import plots
from ringtrial.plots import Plot, UnknownPlotError


@given(st.text(), st.text())
def test_a_key_is_safe_in_an_address_and_parses_back(first, second):
    plot = Plot("youden", levels=(first, second))
    assert re.fullmatch(r"[\w-]+", plot.key, re.ASCII)
    assert Plot.parse(plot.key) == plot


def test_keys_are_stable(example):
    # Stored reports name their figures by these.
    keys = {plot.key for plot in plots.catalogue(example("creosote"))}
    assert keys >= {
        "h-means-lab",
        "k-spreads-level",
        "youden-4-5",
        "results-1",
        "histogram-spreads-2",
        "precision-limits-log",
        "fits-s_R-linear",
        "cv-log",
    }


@pytest.mark.parametrize(
    "key",
    [
        "",
        "pie",
        "h",
        "h-means",
        "h-means-day",
        "h-means-lab-1",
        "k-means-lab",
        "h-differences-lab",
        "youden-1",
        "youden-1-1",
        "youden-1-9",
        "results",
        "results-_ff",
        "results-_31",
        "histogram-w1-1",
        "precision-s_r-linear",
        "fits-s_I1-log",
        "cv-polar",
        "results-../1",
    ],
)
def test_a_key_that_the_result_has_no_plot_for_is_refused(example, key):
    with pytest.raises(UnknownPlotError, match=re.escape(f"“{key}”")):
        plots.resolve(example("creosote"), key)


def test_importing_the_package_does_not_import_matplotlib():
    program = "import sys, ringtrial.plots; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
