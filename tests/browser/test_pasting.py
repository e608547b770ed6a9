"""A list of laboratories and a courier's table, pasted as they come."""

from playwright.sync_api import expect

from tests.browser.harness import assert_accessible
from tests.browser.steps import planning


def uses(page):
    chosen = "all => all.map(each => each.selectedOptions[0].text)"
    return page.locator(".pasted select").evaluate_all(chosen)


def column(page, name):
    return page.locator(f'[name="{name}"]').evaluate_all("all => all.map(each => each.value)")


def test_pasted_columns_are_recognised_shown_and_can_be_changed(server, visitor):
    page = visitor(server)
    planning.become_administrator(page, server)
    study = planning.define_study(
        page,
        design="Uniform-level",
        title="Lead in tea",
        method="Digestion",
        measurands=[("Units", "Analyte"), ("mg/kg", "Lead")],
        levels=["Green", "Black"],
    )
    expect(page.get_by_role("row", name="Lead")).to_contain_text("mg/kg")

    page.goto(f"{study}participants/add/")
    first, email = "Name, laboratory 1", "Supervisor's e-mail"
    planning.paste(page, first, [("Name", "Country code", "Lab", "Code"), ("Al", "DE", "Tin", "7")])
    assert uses(page) == ["Leave out", "Country", "Name", "Code"]
    planning.press(page, "Undo the paste")
    assert not any(column(page, "laboratories-code"))

    listed = [
        (1, "Deutschland", "Zinc Works", "zinc@example.org", "K7"),
        (2, "UK", "Alum Works", "", "K8"),
        (3, "Narnia", "Tin Works", "tin@example.org", "K9"),
    ]
    planning.paste(page, first, listed)
    assert uses(page) == ["Leave out", "Country", "Name", email, "Leave out"]
    assert not any(column(page, "laboratories-code"))
    assert_accessible(page)
    page.get_by_label("Name, laboratory 2").fill("Alum Mill")
    page.get_by_label("Pasted column 5").select_option(label="Code")
    planning.press(page, "Add the laboratories")
    expect(page.get_by_role("alert")).to_contain_text("Row 3, country: “Narnia”")
    page.get_by_label("Country, laboratory 3").fill("USA")
    planning.press(page, "Add the laboratories")
    expect(page.get_by_role("row", name="Alum Mill United Kingdom K8")).to_be_visible()

    planning.open_collection(page, study)
    page.get_by_role("checkbox", name="Alum Mill").check()
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV for the courier").click()
    _, line = download.value.path().read_text(encoding="utf-8").splitlines()
    reference, name, *_ = line.split(",")
    assert name == "Alum Mill"

    page.get_by_role("checkbox", name="Alum Mill").uncheck()
    page.get_by_role("link", name="Enter tracking numbers").click()
    first = "Tracking number, laboratory Zinc Works"
    planning.paste(page, first, [("Somebody", "1000000001"), ("Nobody", "1000000002")])
    assert column(page, "parcels-number") == ["", "", ""]
    shipped = [
        ("Date", "Waybill", "Reference"),
        ("2020-05-04", "1000000003", "Tin Works"),
        ("2020-05-04", "1000000009", "Another customer"),
        ("2020-05-04", "1000000002", reference),
    ]
    planning.paste(page, first, shipped)
    assert column(page, "parcels-number") == ["", "1000000002", "1000000003"]
    expect(page.get_by_text("were left out: “Another customer”")).to_be_visible()
    assert_accessible(page)
    planning.press(page, "Save the tracking numbers")
    expect(page.get_by_role("row", name="Tin Works")).to_contain_text("1000000003")
