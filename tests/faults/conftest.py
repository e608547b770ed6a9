import pytest

from tests.faults.installation import installed


@pytest.fixture
def figure(request):
    """Note a figure for docs/reliability.md. `pytest -rP` shows them."""
    return lambda name, value: print(f"{name}: {value}")


@pytest.fixture(params=["embedded", "scaled-out"])
def site(request, tmp_path, smtp, django_db_blocker):
    """A running installation, whose database this process can read and write too."""
    services = {}
    if request.param == "scaled-out":
        services = {
            "DATABASE_URL": request.getfixturevalue("postgresql_url"),
            "REDIS_URL": request.getfixturevalue("redis").url,
        }
    with (
        django_db_blocker.unblock(),
        installed(tmp_path, EMAIL_URL=smtp.url, **services) as running,
    ):
        yield running
