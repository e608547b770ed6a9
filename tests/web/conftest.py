import pytest

from tests.web.factories import make_study
from tests.web.prompt_worker import prompt_worker


@pytest.fixture(autouse=True)
def database(db):
    pass


@pytest.fixture(autouse=True)
def worker():
    """A module that watches the waiting itself overrides this fixture."""
    with prompt_worker():
        yield


@pytest.fixture
def cast():
    """A uniform-level study that is collecting: laboratories 1 to 3, levels 1 and 2."""
    return make_study()


@pytest.fixture
def mailing(settings):
    """The installation sends mail. `run_jobs()` then delivers it to `mailoutbox`."""
    settings.SENDS_MAIL = True
