import shutil

import pytest
from django.core.management import call_command

from tests.faults import databases
from tests.faults.installation import installed


@pytest.fixture
def figure():
    """Note a figure for docs/reliability.md. `pytest -rP` shows them."""
    return lambda name, value: print(f"{name}: {value}")


def migrate(database, blocker):
    with blocker.unblock(), databases.connected(database):
        call_command("migrate", verbosity=0)


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory, django_db_blocker):
    """Migrating costs more than most tests, so each gets a copy."""
    folder = tmp_path_factory.mktemp("template")
    migrate(databases.sqlite(folder), django_db_blocker)
    return folder


@pytest.fixture(scope="session")
def postgresql_template(postgresql, django_db_blocker):
    with postgresql.database() as url:
        migrate(databases.postgresql(url), django_db_blocker)
        yield url


@pytest.fixture
def migrated_sqlite(sqlite_template, tmp_path):
    return shutil.copytree(sqlite_template, tmp_path / "data")


@pytest.fixture
def migrated_postgresql(postgresql, postgresql_template):
    with postgresql.database(like=postgresql_template) as url:
        yield url


@pytest.fixture(params=["embedded", "scaled-out"])
def site(request, tmp_path, smtp, django_db_blocker):
    """A running installation, whose database this process can read and write too."""
    services = {"EMAIL_URL": smtp.url}
    if request.param == "embedded":
        request.getfixturevalue("migrated_sqlite")
    else:
        services["DATABASE_URL"] = request.getfixturevalue("migrated_postgresql")
        services["REDIS_URL"] = request.getfixturevalue("redis").url
    with django_db_blocker.unblock(), installed(tmp_path, **services) as running:
        yield running
