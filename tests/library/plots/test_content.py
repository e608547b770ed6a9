"""What the plots show, against the worked examples of ISO 5725-2 and ISO 5725-5."""

from decimal import Decimal
from xml.etree import ElementTree

import numpy as np
import pytest

from ringtrial import plots
from ringtrial.engine import Exclusion, Reference
from ringtrial.engine.evaluation.relationships import Fit
from ringtrial.plots import Plot
from ringtrial.plots.kinds.ellipse import robust_ellipse

SVG = "{http://www.w3.org/2000/svg}"
JUDGED = (Exclusion("1"), Exclusion("6", "5"))


def page(result, plot, **options):
    return ElementTree.fromstring(plots.inline_svg(result, plot, **options))


def marks(svg):
    return [g for g in svg.iter(f"{SVG}g") if g.get("class") == "mark"]


def corners(path):
    return np.array(path.get("d").strip("MZ").split(), dtype=float).reshape(-1, 2)


def words(svg):
    return ["".join(text.itertext()) for text in svg.iter(f"{SVG}text")]


def reader(svg, *ticks):
    """Return a function that reads a height off the axis, as a person would, from two ticks."""
    baselines = {
        text.text: float(text.get("y"))
        for text in svg.iter(f"{SVG}text")
        if text.get("text-anchor") == "end"
    }
    a, b = (baselines[tick] - 2.9 for tick in ticks)
    low, high = map(float, ticks)
    return lambda y: low + (y - a) / (b - a) * (high - low)


def table(result, plot, **options):
    columns, rows = plots.numbers(result, plot, **options)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def test_h_bars_read_off_the_axis_as_table_c17_has_them(example):
    svg = page(example("creosote"), Plot("h", "means"))
    height = reader(svg, "0", "2")
    first = [mark for mark in marks(svg) if mark.get("data-lab") == "1"]
    assert [mark.get("data-level") for mark in first] == list("12345")
    tops = [height(corners(mark[1])[:, 1].min()) for mark in first]
    assert tops == pytest.approx([1.95, 1.64, 2.50, 2.47, 2.10], abs=0.006)
    assert first[2][0].text == "Laboratory 1, level 3: h = 2.50, beyond the 1 % indicator"
    assert words(svg).count("*") == 1 + 2 + 2 + 1


def test_indicators_step_where_a_level_has_fewer_laboratories(example):
    svg = page(example("creosote", exclusions=(Exclusion("6", "5"),)), Plot("h", "means", "level"))
    height = reader(svg, "0", "2")
    dashed = [path for path in svg.iter(f"{SVG}path") if path.get("stroke-dasharray")]
    upper = height(corners(dashed[1])[:, 1])  # the first is the legend's
    assert upper == pytest.approx([1.78, 1.78, 1.75, 1.75], abs=0.006)  # table 8, p = 9 and 8


def test_the_text_alternative_names_what_stands_out(example):
    text = plots.description(example("creosote"), Plot("h", "means"), decimal_comma=True)
    assert "to 2,50." in text
    assert "Beyond the 1 % indicator: laboratory 1 at levels 3 and 4." in text


def test_youden_plot_of_protein_sets_laboratories_4_and_5_apart(example):
    result, plot = example("protein", "split"), Plot("youden", levels=("14",))
    assert table(result, plot)[0] == {
        "lab": "1",
        "sample b": 82.10,
        "sample a": 90.24,
        "status": "used",
    }
    assert plots.description(result, plot).endswith("Outside the 95 % ellipse: 4 and 5.")


@pytest.mark.parametrize("levels", [("4", "5"), ("1", "5")])
def test_youden_diagonal_runs_at_45_degrees(example, levels):
    svg = page(example("creosote"), Plot("youden", levels=levels))
    chains = [p for p in svg.iter(f"{SVG}path") if len(p.get("stroke-dasharray", "").split()) == 4]
    (x0, y0), (x1, y1) = corners(chains[-1])
    assert x1 - x0 == pytest.approx(y0 - y1, abs=0.03)
    assert x1 - x0 > 100


@pytest.mark.parametrize("p", [8, 15, 100])
def test_the_ellipse_holds_95_per_cent_of_normal_laboratories(p):
    studies = np.random.default_rng(p).normal(size=(3000 // p, p, 2)) @ [[1, 8], [0, 6]]
    ellipses = map(robust_ellipse, studies)
    held = [
        e.holds(*point) for e, points in zip(ellipses, studies, strict=True) for point in points
    ]
    assert 0.935 < np.mean(held) < 0.975


def test_results_plot_shows_excluded_results_hollow_and_the_reference(example):
    result = example("creosote", exclusions=JUDGED, references=(Reference("5", Decimal("20.0")),))
    svg = page(result, Plot("results", levels=("5",)))
    hollow = [mark.get("data-lab") for mark in marks(svg) if mark.get("fill") == "#ffffff"]
    assert hollow == ["1", "1", "6", "6"]
    assert {"General mean 20.412", "Reference value 20.0", "Result (%)"} <= set(words(svg))


def test_histogram_puts_a_value_on_a_boundary_in_the_class_above(example):
    rows = table(example("pitch"), Plot("histogram", "means", levels=("1",)))
    assert any(row["value"] == row["class_from"] for row in rows)
    assert all(row["class_from"] - 1e-9 <= row["value"] < row["class_below"] - 1e-9 for row in rows)


def test_precision_plot_has_the_figures_of_table_c18(example):
    rows = table(example("creosote", exclusions=JUDGED), Plot("precision"))
    s_r = [row["value"] for row in rows if row["quantity"] == "s_r"]
    assert s_r == pytest.approx([0.092, 0.179, 0.127, 0.337, 0.393], abs=5e-4)


def test_final_curves_replace_the_provisional_ones_and_never_cross(example):
    result, plot = example("creosote", exclusions=JUDGED), Plot("precision", quantity="limits")
    curves = {"s_R": Fit("constant", {"s": 0.3}), "s_r": Fit("I", {"b": 0.02})}
    fitted = [row["fitted"] for row in table(result, plot, curves=curves) if row["quantity"] == "R"]
    assert fitted == pytest.approx([0.84, 0.84, 0.84, 0.056 * 15.59, 0.056 * 20.41], abs=1e-3)
    assert {"R = 0.840", "r = 0.0560 m"} <= set(words(page(result, plot, curves=curves)))


def test_leaving_a_laboratory_out_gives_what_excluding_it_does(example):
    result, plot = example("creosote", exclusions=JUDGED[1:]), Plot("influence", levels=("5",))
    rows = table(result, plot)
    assert [row["lab_left_out"] for row in rows] == list("12345789")
    assert (rows[0]["s_r"], rows[0]["s_R"]) == pytest.approx((0.393, 0.637), abs=5e-4)  # table C.18
    assert "moves most without laboratory 1" in plots.description(result, plot)


def test_cv_plot_marks_levels_above_the_maximum(example):
    # The maximum is 2.0 % at a level of 4 and falls from there; creosote's CV is 3 % or more.
    text = plots.description(example("creosote", outliers="tr21074"), Plot("cv", scale="log"))
    assert text.endswith("above the maximum of ISO/TR 21074: 1, 2, 3, 4 and 5.")


def test_highlight_gives_one_laboratory_the_accent(example):
    result = example("creosote")
    for key in ("h-means-level", "youden-1-2", "results-1", "histogram-means-1"):
        svg = page(result, plots.resolve(result, key), highlight="7")
        assert {m.get("data-lab") for m in marks(svg) if m.get("fill") == "#1d4f91"} == {"7"}
        assert "Laboratory 7" in words(svg)
