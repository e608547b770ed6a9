"""What the statistician does at the workbench, by clicking."""

from playwright.sync_api import expect

TABLE_C18 = {
    "p": ["8", "8", "8", "8", "7"],
    "sr": ["0.0922", "0.179", "0.127", "0.337", "0.393"],
    "sR": ["0.171", "0.498", "0.400", "0.579", "0.637"],
}


def open_workbench(page):
    """From any page of the study. It waits until the worker has computed and drawn."""
    page.get_by_role("navigation", name="Parts of the study").get_by_text("Analysis").click()
    expect(page.locator("#workbench svg.plot")).to_be_visible()


def open_step(page, title):
    steps = page.get_by_role("navigation", name="Steps of the analysis")
    steps.get_by_text(title).click()
    expect(steps.get_by_text(title)).to_have_attribute("aria-current", "page")
    expect(page.locator("#workbench .stage")).to_be_visible()


def show_plot(page, kind):
    """`kind` is "h", "k", "youden", "results" and so on."""
    page.locator(f"#kind-{kind}").click()
    expect(page.locator(f"#figure-plot.{kind} svg.plot")).to_be_visible()


def mark(page, lab, level):
    return page.locator(f'#workbench .mark[data-lab="{lab}"][data-level="{level}"]').first


def open_cell(page, lab, level):
    """Choose the cell's bar or point in the plot in view."""
    mark(page, lab, level).click()
    expect(page.locator("#sheet-title")).to_have_text(f"Laboratory {lab}, level {level}")


def submit(page, button):
    """Press a button that changes something, and wait for the figures that follow."""
    page.locator("#workbench").evaluate("workbench => workbench.dataset.old = ''")
    page.get_by_role("button", name=button, exact=True).click()
    expect(page.locator("#workbench:not([data-old]) .stage")).to_be_visible()


def decide(page, reason, *, which=None, kind="Exclude", ground="Statistical"):
    """Decide on the cell or laboratory that is open."""
    form = page.locator("#decide")
    if which:
        form.get_by_label("Which results").select_option(label=which)
    form.get_by_label(kind, exact=True).check()
    form.get_by_label(ground, exact=True).check()
    form.get_by_label("Reason").fill(reason)
    submit(page, "Record the decision")


def exclude_laboratory(page, lab, reason, *, level="1", ground="Statistical"):
    open_cell(page, lab, level)
    decide(page, reason, which="The laboratory, at every level", ground=ground)


def exclude_cell(page, lab, level, reason, *, ground="Statistical"):
    open_cell(page, lab, level)
    decide(page, reason, ground=ground)


def table_rows(page, selector):
    """Return the text of each entry of the first table in `selector`, by row."""
    rows = page.locator(f"{selector} table").first.locator("tbody tr")
    return rows.evaluate_all("rows => rows.map(r => [...r.cells].map(c => c.textContent.trim()))")


def precision_table(page):
    """Return the columns by their heads without units: "p", "m", "sr", "sR" and so on."""
    heads = page.locator("#precision th[scope=col]").all_text_contents()
    columns = zip(*table_rows(page, "#precision"), strict=True)
    return {head.split(" (")[0]: list(found) for head, found in zip(heads, columns, strict=True)}


def judge_creosote(page):
    """Steps 5 and 6 of the story, from any page of the study, ending at ISO 5725-2 table C.18."""
    open_workbench(page)
    assert precision_table(page)["p"] == ["9"] * 5
    for kind in ("k", "youden", "h"):
        show_plot(page, kind)
    exclude_laboratory(page, "1", "Its results are high at every level.")
    exclude_cell(page, "6", "5", "The sample may have come from level 4.", ground="Technical")
    shown = precision_table(page)
    assert {name: shown[name] for name in TABLE_C18} == TABLE_C18
    expect(mark(page, "1", "1")).to_have_count(0)
    expect(mark(page, "6", "5")).to_have_count(0)
