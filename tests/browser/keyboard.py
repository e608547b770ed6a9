"""Takes the mouse away: what a test clicks must be reached and worked by keys alone."""

from playwright.sync_api import Locator

TAB_STOP = "element => element.tabIndex >= 0"
FOCUSED = "element => element === document.activeElement"


def unplug_mouse(monkeypatch):
    monkeypatch.setattr(Locator, "click", lambda target: _press(target, "Enter"))
    monkeypatch.setattr(Locator, "check", _check)


def _check(target):
    if not target.is_checked():
        _press(target, "Space")
    assert target.is_checked()


def _press(target, key):
    target.wait_for()
    target.page.wait_for_load_state()
    if target.evaluate(TAB_STOP):
        target.focus()
    else:
        _arrow_to(target)
    assert target.evaluate(FOCUSED), target
    if not target.evaluate("element => element.matches('input[type=text], input:not([type])')"):
        target.press(key)


def _arrow_to(target):
    """A plot is one stop for the Tab key, and arrows move within it."""
    plot = target.locator("xpath=ancestor::*[local-name()='svg']")
    assert plot.count(), f"No key reaches {target}"
    plot.locator('[tabindex="0"]').press("Home")
    for _ in range(plot.locator(".mark").count()):
        if target.evaluate(FOCUSED):
            return
        target.page.keyboard.press("ArrowRight")
