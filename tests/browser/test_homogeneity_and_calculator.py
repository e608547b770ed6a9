"""The homogeneity check, and the page that answers from the signed values."""

from playwright.sync_api import expect

from tests.browser.harness import assert_accessible

# Means of 100 ± 3 and ranges of 2: s_w = √2 and s_s = 3, by hand.
PAIRS = [(f"J{i}", *(("102.0", "104.0") if i % 2 else ("96.0", "98.0"))) for i in range(10)]


def test_coordinator_checks_a_material_by_typing_and_by_file(demo, visitor):
    page = visitor(demo, "coordinator")
    page.goto("/studies/pitch/samples/")
    page.get_by_role("link", name="check that the containers are alike").click()
    page.get_by_role("link", name="Enter results").first.click()
    page.get_by_label("Expected reproducibility").fill("5")
    for row, cells in enumerate(PAIRS, start=1):
        for column, text in zip(("Container", "Result 1", "Result 2"), cells, strict=True):
            page.get_by_label(f"{column}, container {row}", exact=True).fill(text)
    page.get_by_role("button", name="Save and judge").click()
    verdict = page.locator("#verdict")
    expect(verdict).to_contain_text("Failed.")
    expect(verdict).to_contain_text("3.00 °C, exceeds its limit of 2.50 °C")
    expect(verdict).to_contain_text("design for a heterogeneous material")
    expect(page.locator(".containers .wide .mark")).to_have_count(20)
    assert_accessible(page)

    page.get_by_role("link", name="Correct or replace").click()
    lines = ["Jar,Result 1,Result 2", *(f"K{i},99.{i},100.{i}" for i in range(10))]
    file = {"name": "jars.csv", "mimeType": "text/csv", "buffer": "\n".join(lines).encode()}
    page.get_by_label("Or upload the results").set_input_files(file)
    page.get_by_label("Why this replaces").fill("Melted and divided again.")
    page.get_by_role("button", name="Save and judge").click()
    expect(verdict).to_contain_text("Passed.")


def test_anyone_can_ask_while_the_page_is_published(demo, visitor):
    coordinator, anyone = visitor(demo, "coordinator"), visitor(demo, phone=True)
    coordinator.goto("/studies/protein/")
    coordinator.get_by_role("link", name="Report", exact=True).click()
    coordinator.get_by_role("link", name="Using the values").click()
    coordinator.get_by_role("button", name="Publish").click()
    address = coordinator.locator("#public-address").inner_text()

    anyone.goto(address)
    expect(anyone.get_by_role("heading", name="Precision statement")).to_be_visible()
    assert "/studies/" not in anyone.content()
    anyone.get_by_role("link", name="Repeats").click()
    answer = anyone.locator("#answer")
    for typed, said in (
        ("20,1\n20,2", "The repeats are acceptable."),
        ("1.0\n1.1", "No precision was approved there"),
        ("20.1\n23.1", "The repeats are too far apart."),
    ):
        anyone.get_by_label("Results (%)").fill(typed)
        anyone.get_by_role("button", name="Answer").click()
        expect(answer).to_contain_text(said)
    expect(answer).to_contain_text("The range is 23.1 − 20.1 = 3.0 %.")
    assert_accessible(anyone)

    coordinator.get_by_role("button", name="Unpublish").click()
    expect(coordinator.get_by_text("Not published")).to_be_visible()
    assert anyone.goto(address).status == 404
