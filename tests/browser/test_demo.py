import pytest
from playwright.sync_api import expect

STAGES = {
    "mycotoxins": "Collecting",
    "pitch": "Collecting",
    "creosote": "Analysis",
    "soundness": "Review",
    "protein": "Approved",
    "steel": "Analysis",
    "shrinkage": "Collecting",
}


def test_the_studies_stand_at_their_stages_and_simulated_ones_say_so(demo, visitor):
    page = visitor(demo, "coordinator")
    for slug, stage in STAGES.items():
        page.goto(f"/studies/{slug}/")
        expect(page.locator('.stages [aria-current="step"]')).to_have_text(stage)
        simulated = "simulated" in page.locator(".study-title").inner_text()
        assert simulated == (slug in ("steel", "shrinkage", "mycotoxins"))


@pytest.mark.parametrize(
    "role, slug",
    [
        ("coordinator", "pitch"),
        ("supervisor", "pitch"),
        ("supervisor", "mycotoxins"),
        ("statistician", "creosote"),
        ("panel", "soundness"),
    ],
)
def test_each_role_finds_something_waiting(demo, visitor, role, slug):
    page = visitor(demo, role)
    waiting = page.locator("section", has=page.get_by_role("heading", name="Waiting for you"))
    expect(waiting.locator(f'a[href^="/studies/{slug}/"]').first).to_be_visible()
