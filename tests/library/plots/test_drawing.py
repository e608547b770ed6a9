"""Any study can be drawn, legibly and in the same way every time."""

import io
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import Decimal
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader

from ringtrial import plots
from ringtrial.engine import Exclusion, Options, analyse
from ringtrial.engine.data.table import Qualifier, ResultRow, ResultTable
from ringtrial.plots import Plot
from ringtrial.plots.appearance import Appearance
from ringtrial.plots.drawing import fonts
from ringtrial.plots.rendering import _chart, _drawing
from ringtrial.plots.text import Numerals
from tools.blunder_rates import CELLS, BlunderScenario

LABELS = ["a$_$b", "東京大学", "Лаборатория", "ไทย", '<b>"&', "x\x00y", "Long name " * 20]


def simulated(rename=str, **shape):
    study = BlunderScenario(ratio=1.2, **shape)
    rows = study.rows(np.random.default_rng(1))
    return study.analysed(
        row._replace(lab=rename(row.lab), level=rename(row.level)) for row in rows
    )


def one_of_each(result):
    return {(p.kind, p.grouping, p.scale): p for p in plots.catalogue(result)}.values()


def box(lettering):
    length = fonts.width(lettering.text, lettering.size)
    before = length * {"start": 0, "middle": 0.5, "end": 1}[lettering.anchor]
    x, y, height = lettering.x, lettering.y, 0.73 * lettering.size
    if lettering.angle:
        return x - height, y + before - length, x, y + before
    return x - before, y - height, x - before + length, y


def assert_legible(result, width=468):
    view = Appearance(Numerals())
    for plot in one_of_each(result):
        drawing = _drawing(_chart(result, plot, view), width, view)
        assert drawing.height < 680, plot  # fits an A4 page with its caption
        boxes = [box(each) for each in drawing.letterings if each.text[0].text != "*"]
        for left, top, right, bottom in boxes:
            assert 0 <= left <= right <= width and 0 <= top <= bottom <= drawing.height, plot
        for a, b in combinations(boxes, 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1], plot


@pytest.mark.parametrize(("labs", "levels"), [(5, 1), (15, 6), (15, 20), (100, 6), (100, 20)])
def test_no_label_overlaps_another_or_leaves_the_page(labs, levels):
    assert_legible(simulated(labs=labs, levels=levels))


@pytest.mark.parametrize("width", [300, 468])
def test_long_labels_are_shortened_to_fit(width):
    result = simulated(lambda label: f"{LABELS[-1]}{label}", labs=15, levels=3)
    assert_legible(replace(result, unit=LABELS[-1], name=LABELS[-1]), width)


@pytest.mark.parametrize("design", CELLS)
def test_every_design_has_every_kind_of_plot(design):
    result = simulated(design=design, labs=6, levels=3)
    catalogue = plots.catalogue(result)
    kinds = {"h", "youden", "results", "histogram", "influence", "precision", "fits", "cv"}
    assert {plot.kind for plot in catalogue} == kinds | ({"k"} if design != "split" else set())
    assert len({plots.title(result, plot) for plot in catalogue}) == len(catalogue)
    for plot in catalogue:
        assert 'class="mark"' in plots.inline_svg(result, plot)
        columns, rows = plots.numbers(result, plot)
        assert {len(row) for row in rows} == {len(columns)}


def test_markup_for_a_page_passes_a_strict_policy_and_keeps_labels_as_text():
    result = simulated(lambda label: LABELS[int(label) - 1], labs=7, levels=3)
    for plot in one_of_each(result):
        svg = ElementTree.fromstring(plots.inline_svg(result, plot))
        tags = {element.tag.partition("}")[2] for element in svg.iter()}
        assert tags <= {"svg", "desc", "g", "path", "title", "text", "tspan"}
        assert not {name for element in svg.iter() for name in element.attrib} & {"style", "id"}
        assert svg.get("viewBox") and svg.get("aria-label") and svg[0].text
    svg = ElementTree.fromstring(plots.inline_svg(result, Plot("h", "means")))
    assert {element.get("data-lab") for element in svg.iter()} >= set(LABELS[:5])


def test_files_take_labels_in_any_script_without_a_warning():
    result, plot = (
        simulated(lambda label: LABELS[int(label) - 1], labs=7, levels=2),
        Plot("h", "means"),
    )
    assert plots.render(result, plot, "png").startswith(b"\x89PNG")
    assert ElementTree.fromstring(plots.render(result, plot, "svg")).tag.endswith("svg")
    assert (
        "a$_$b" in PdfReader(io.BytesIO(plots.render(result, plot, "pdf"))).pages[0].extract_text()
    )


def test_bytes_do_not_depend_on_threads_time_or_settings(example, monkeypatch):
    result = example("creosote")
    jobs = [
        (plot, format)
        for plot in (Plot("k", "spreads"), Plot("precision"))
        for format in plots.MEDIA_TYPES
    ]
    alone = [plots.render(result, *job) for job in jobs]
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    settings = {
        "savefig.bbox": "tight",
        "svg.fonttype": "none",
        "font.size": 30,
        "text.usetex": True,
    }
    with matplotlib.rc_context(settings), ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda job: plots.render(result, *job), jobs)) == alone
        assert matplotlib.rcParams["svg.fonttype"] == "none"


def test_an_excluded_blunder_does_not_flatten_the_rest():
    rows = BlunderScenario(labs=8, levels=1).rows(np.random.default_rng(1))
    rows[0] = rows[0]._replace(value=Decimal(10000))
    result = analyse(ResultTable.from_rows(rows), Options(exclusions=(Exclusion("1"),))).measurands[
        0
    ]
    chart = _chart(result, Plot("results", levels=("1",)), Appearance(Numerals()))
    assert chart.y.high < 12
    assert (chart.marks[0].paint.shape, chart.marks[0].label) == ("up", "10000")


def test_an_empty_plot_says_why():
    rows = [ResultRow("", lab, "1", "", "1", Decimal(5)) for lab in "ABC"]
    result = analyse(ResultTable.from_rows(rows)).measurands[0]
    assert Plot("h", "means") not in plots.catalogue(result)
    assert "No level has enough results that differ" in plots.inline_svg(result, Plot("h", "means"))
    assert plots.render(result, Plot("h", "means"), "png").startswith(b"\x89PNG")


@given(st.data(), st.sampled_from(list(CELLS)), st.sampled_from(["classical", "robust", "reml"]))
def test_thin_and_extreme_studies_never_raise(data, design, estimator):
    numbers = [
        "0",
        "1",
        "1.0",
        "1.1",
        "-3",
        "1e-100",
        "1e100",
        "1000000000000.1",
        "1000000000000.2",
    ]
    pool = data.draw(st.lists(st.sampled_from([*numbers, None]), min_size=1, max_size=4))
    rows = [
        ResultRow("", lab, level, sample, replicate, Decimal(value) if value else None, qualifier)
        for lab in "ABCDEF"[: data.draw(st.integers(1, 6))]
        for level in "123"[: data.draw(st.integers(1, 3))]
        for sample, replicate, _ in CELLS[design]
        for value in [data.draw(st.sampled_from(pool))]
        for qualifier in [Qualifier.MEASURED if value else Qualifier.BELOW]
    ]
    options = Options(design, estimator, exclusions=(Exclusion("B", "1"),))
    result = analyse(ResultTable.from_rows(rows), options).measurands[0]
    always = ["h-means-lab", "results-1", "histogram-means-1", "precision-limits-log", "cv-linear"]
    for plot in {*one_of_each(result), *map(Plot.parse, always)}:
        markup = plots.inline_svg(result, plot)
        assert "nan" not in markup and "inf" not in markup
