import os
import re
from contextlib import ExitStack

import pytest

from config.environment import NAMES, check_environment
from tests.browser.harness import running
from tests.operations.commands import python


def test_processes_that_start_together_on_a_new_folder_share_one_key_and_database(tmp_path):
    with ExitStack() as stack:
        servers = [
            stack.enter_context(running(tmp_path, "serve", "--port", "0", "--data", "data"))
            for _ in range(2)
        ]
        for server in servers:
            server.printed("Create its administrator")
    for name in "secret-key", "ringtrial.sqlite3":
        assert (tmp_path / "data" / name).stat().st_mode & 0o077 == 0
    assert not list((tmp_path / "data").glob("before-upgrade-*"))


def test_djangos_deployment_check_is_clean_with_an_https_address(tmp_path):
    said = python(
        *("manage.py", "check", "--deploy", "--fail-level", "WARNING"),
        SITE_URL="https://ringtrial.example.org",
        RINGTRIAL_DATA=str(tmp_path),
    )
    assert "no issues (0 silenced)" in said


def test_a_secret_key_may_begin_with_a_dollar_sign(tmp_path):
    show = "from config.settings import SECRET_KEY; print(SECRET_KEY)"
    said = python("-c", show, SECRET_KEY="$k3y", RINGTRIAL_DATA=str(tmp_path))
    assert said.strip() == "$k3y"


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"DATABASE_URL": "postgres://u:hunter2@db/r"}, "also set SECRET_KEY and SITE_URL"),
        ({"DATABASE_URL": "mysql://u:hunter2@db/r"}, "DATABASE_URL must look like"),
        ({"DATABASE_URL": "postgres://u:hunter2/x@db/r"}, "write / as %2F"),
        ({"REDIS_URL": "localhost:6379"}, "REDIS_URL must look like"),
        ({"EMAIL_URL": "smtps://u:hunter2@mail"}, "EMAIL_URL must look like"),
        ({"SITE_URL": "https://example.org/ringtrial"}, "with no path"),
        ({"SITE_URL": "example.org"}, "SITE_URL must look like"),
        ({"EMAIL_FROM": "Ringtrial"}, "EMAIL_FROM must look like"),
        ({"REQUIRE_SECOND_FACTOR": "always"}, "must be true or false"),
        ({"TRUSTED_PROXIES": "proxy.example.org"}, "TRUSTED_PROXIES must look like"),
    ],
)
def test_a_wrong_setting_is_named_without_its_password(given, said, monkeypatch):
    monkeypatch.setattr(os, "environ", dict.fromkeys(NAMES, "") | given)
    with pytest.raises(SystemExit, match=re.escape(said)) as refusal:
        check_environment()
    assert "hunter2" not in str(refusal.value)
