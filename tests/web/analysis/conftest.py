import pytest

from tests.web.analysis.workbench import WorkbenchClient
from tests.web.factories import example_study


@pytest.fixture
def creosote():
    """ISO 5725-2's example 3, closed and computed."""
    return WorkbenchClient.closing(example_study("creosote"))
