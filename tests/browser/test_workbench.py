"""The standards' worked examples, reached at the workbench by clicking."""

import pytest
from playwright.sync_api import expect

from tests.browser.harness import assert_accessible
from tests.browser.steps import deciding as at

# ISO 5725-5, table 7: m, D, s_r and s_R at each level.
TABLE_7 = """
10.87 0.73 0.15 0.36 | 10.84 1.05 0.30 0.42 | 13.41 0.13 0.39 0.52 | 13.43 0.50 0.15 0.32
15.66 0.27 0.29 0.44 | 20.27 0.06 0.52 0.54 | 20.39 0.38 0.29 0.37 | 45.60 2.21 0.26 0.47
50.40 3.16 0.25 0.47 | 62.37 6.84 0.28 0.57 | 82.14 3.23 0.77 1.15 | 83.17 3.45 0.33 0.77
87.91 0.30 0.29 0.72 | 85.46 8.34 0.31 0.50
"""
# Table 17: p, m, s_r, s_R and s_H.
TABLE_17 = """
10 67.4 3.64 7.05 0.00 | 10 5.0 1.44 2.29 0.47 | 11 3.7 1.37 2.56 1.85 | 11 8.2 1.73 3.47 0.00
11 4.0 0.89 2.01 0.34 | 11 19.0 2.95 5.51 1.72 | 11 36.5 3.80 7.78 2.58 | 10 4.1 1.97 3.92 0.00
"""
# Every straggler and outlier of tables 8 and 18: level, laboratories, statistic and its mark.
TABLE_8 = """
1 6,9 0.1291 * | 7 5 2.296 * | 8 6,8 0.1418 * | 9 5 2.328 * | 9 4,5 0.1317 * | 10 5 2.456 **
12 5,6 0.1063 * | 13 5 2.308 * | 13 5,6 0.0733 ** | 14 4 2.224 *
"""
TABLE_18 = """
1 6 0.680 * | 3 1 0.664 * | 3 1,6 0.098 ** | 5 6 0.461 ** | 8 6 2.643 **
"""


def printed(table):
    return [row.split() for row in table.strip().replace("\n", "|").split("|")]


def as_printed(text):
    """Match a figure that may show a digit more, within one unit of the last printed place."""
    return pytest.approx(
        float(text), abs=1.001 * 10 ** -len(text.partition(".")[2]) * ("." in text)
    )


def assert_precision(page, heads, table):
    shown = at.precision_table(page)
    found = [list(map(float, row)) for row in zip(*(shown[head] for head in heads), strict=True)]
    assert found == [list(map(as_printed, row)) for row in printed(table)]


def assert_flagged(page, table):
    at.open_step(page, "Tests")
    found, level = [], ""
    for first, _, labs, _, statistic, *_ in at.table_rows(page, "#tests"):
        level = first or level
        if stars := "*" * statistic.count("*"):
            found.append([level, labs.replace(" ", ""), float(statistic.rstrip("*")), stars])
    assert found == [
        [level, labs, as_printed(x), stars] for level, labs, x, stars in printed(table)
    ]


def test_the_findings_lead_to_example_3s_judgements_and_robust_to_example_4(demo, visitor):
    page = visitor(demo, "statistician")
    page.goto("/studies/creosote/")
    at.open_workbench(page)
    assert_accessible(page)
    serious = page.locator(".findings li", has=page.locator(".tag.error"))
    expect(serious.locator(".places")).to_have_text(["Laboratory 6, level 5", "Laboratory 1"])

    serious.get_by_role("link", name="Laboratory 1", exact=True).click()
    expect(page.locator(".mark.chosen")).to_have_count(5)
    expect(page.locator("#effect")).to_contain_text("0.171")
    page.get_by_role("button", name="Record the decision").click()
    expect(page.locator(".error-summary")).to_be_focused()
    assert_accessible(page)
    at.decide(page, "High at every level.")

    # The second judgement is made from the keyboard, some way down the page.
    at.show_plot(page, "k")
    at.mark(page, "6", "4").focus()
    page.keyboard.press("ArrowRight")
    expect(page.locator("#tip")).to_contain_text("Laboratory 6, level 5: k =")
    page.keyboard.press("Enter")
    expect(page.locator("#sheet-title")).to_be_focused()
    page.evaluate("scrollTo(0, 150)")
    at.decide(page, "It may have come from level 4.")
    assert page.evaluate("[scrollY, document.activeElement.id]") == [150, "canvas-plot"]
    expect(page.locator("#figure-plot.k")).to_be_visible()
    shown = at.precision_table(page)
    assert {name: shown[name] for name in at.TABLE_C18} == at.TABLE_C18

    page.locator("#precision").get_by_role("link", name="0.637").click()
    expect(page.locator("#s_R")).to_be_focused()
    expect(page.locator("#s_R")).to_contain_text("ISO 5725-2, 8.4.5")
    page.keyboard.press("Escape")
    expect(page.locator("#precision").get_by_role("link", name="0.637")).to_be_focused()

    at.open_step(page, "Final values")
    page.locator('[name="s_r"][value="I"]').check()
    page.locator('[name="s_R"][value="II"]').check()
    at.submit(page, "Use these forms")
    expect(page.locator("#published")).to_contain_text("sr = 0.0190")  # C.3.8: 0.019 m
    expect(page.locator("#published")).to_contain_text("sR = 0.0865 + 0.0304")
    assert_accessible(page)

    at.open_step(page, "Estimates")
    page.get_by_label("Robust (Algorithms A and S)").check()
    page.get_by_label("Why").fill("It needs no judgement on outliers.")
    at.submit(page, "Use this estimator")
    expect(page.locator("#choose")).to_be_focused()
    last = {head: column[-1] for head, column in at.precision_table(page).items()}
    example_4 = {"p": "9", "m": "20.412", "sr": "0.49", "sL": "1.01", "sR": "1.124"}
    assert {head: float(last[head]) for head in example_4} == {
        head: as_printed(x) for head, x in example_4.items()
    }
    assert_accessible(page)

    at.open_step(page, "Forms A, B, C")
    page.get_by_role("link", name="17.570").click()
    page.get_by_text("Withdraw a decision").click()
    page.get_by_label("Why you withdraw it").fill("The robust estimator does without it.")
    at.submit(page, "Withdraw")
    assert_accessible(page)
    at.open_step(page, "Decisions")
    expect(page.locator("#record .tag")).to_have_text(["In force"])
    assert_accessible(page)
    at.open_step(page, "Runs")
    assert_accessible(page)
    page.get_by_role("link", name="Run 3").click()
    expect(page.locator("#precision")).to_contain_text("0.637")


def test_the_panel_reads_the_tables_of_iso_5725_5(demo, visitor):
    page = visitor(demo, "panel", phone=True)
    page.goto("/studies/protein/")
    at.open_workbench(page)
    assert_precision(page, ("m", "D", "sr", "sR"), TABLE_7)
    assert_flagged(page, TABLE_8)
    assert_accessible(page)

    page.goto("/studies/soundness/")
    at.open_workbench(page)
    assert_precision(page, ("p", "m", "sr", "sR", "sH"), TABLE_17)
    assert_flagged(page, TABLE_18)
