import pytest

from tests.web.factories import make_study, person, signed_in


@pytest.fixture
def draft():
    return make_study("draft", collecting=False)


@pytest.fixture
def coordinator():
    """A browser in which the coordinator of `cast` and `draft` is signed in."""
    return signed_in(person("Coordinator", may_create_studies=True))
