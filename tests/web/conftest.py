import re

import pytest
from django.http import HttpResponse

from tests.web.factories import make_study
from tests.web.prompt_worker import prompt_worker

TEXTAREA_OR_LINE_BREAK = re.compile(r"(<textarea\b.*?</textarea>)| *\n[ \n]*", re.DOTALL)


@pytest.fixture(autouse=True)
def database(db):
    pass


@pytest.fixture(autouse=True)
def worker():
    """A module that watches the waiting itself overrides this fixture."""
    with prompt_worker():
        yield


@pytest.fixture(autouse=True)
def unwrapped_pages(monkeypatch):
    """A page's `text` has a space where its template breaks a line. `content` stays as sent.

    Otherwise a test that a sentence is absent would pass merely because the sentence is wrapped.
    """
    as_sent = HttpResponse.text.func

    def text(response):
        if not response.get("Content-Type", "").startswith("text/html"):
            return as_sent(response)
        return TEXTAREA_OR_LINE_BREAK.sub(lambda found: found[1] or " ", as_sent(response))

    monkeypatch.setattr(HttpResponse, "text", property(text))


@pytest.fixture
def cast():
    """A uniform-level study that is collecting: laboratories 1 to 3, levels 1 and 2."""
    return make_study()


@pytest.fixture
def mailing(settings):
    """The installation sends mail. `run_jobs()` then delivers it to `mailoutbox`."""
    settings.SENDS_MAIL = True
