"""A disk that really fills: a small file system of the test's own, which takes root to mount."""

import contextlib
import json
import shutil
import subprocess

import pytest
from django.db import connection

from tests.faults.installation import installed
from tests.faults.test_limits import ask
from tests.faults.visitors import Supervisor
from tests.web.factories import make_study
from tests.web.submissions.lab import Inputs


@pytest.fixture
def disk(tmp_path, sqlite_template):
    (folder := tmp_path / "data").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=40m", "none", folder]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("A tmpfs cannot be mounted here: run this as root, on Linux.")
    try:
        yield shutil.copytree(sqlite_template, folder, dirs_exist_ok=True)
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


def fill(disk):
    with contextlib.suppress(OSError), (disk / "filler").open("wb", buffering=0) as filler:
        while True:
            filler.write(bytes(4096))


@pytest.mark.slow
def test_a_full_disk_is_named_loses_nothing_and_needs_no_restart(
    disk, tmp_path, smtp, django_db_blocker, figure
):
    settings = {"EMAIL_URL": smtp.url, "TMPDIR": str(disk)}
    with django_db_blocker.unblock(), installed(tmp_path, **settings) as site:
        cast = make_study()
        before, during = (Supervisor(site, cast, code) for code in "12")
        before.type()
        before.submit()
        during.type()
        site.settle()
        grid = Inputs(during.get(during.pages + "enter/"))
        with connection.cursor() as cursor:  # The log's own file would have room left in it.
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        connection.close()
        fill(disk)

        def post(page, data, **more):
            data |= {"csrfmiddlewaretoken": "t" * 32}
            url = site.url + during.pages + page
            return ask("POST", url, cookies=during.cookies, data=data, **more)

        name = next(iter(grid.cells.values()))["name"]
        typed = {name: "1.0", "seen": json.dumps(json.loads(grid.value("seen")))}
        refused = [
            post("save/", typed, headers={"Accept": "application/json"}),
            post("check/", {"seal": during.seal}),
            *(post("upload/", {}, files={"file": ("a.csv", bytes(n))}) for n in (100, 3_000_000)),
        ]
        assert [answer.status_code for answer in refused] == [507] * 4
        assert all("disk is full" in answer.text for answer in refused)
        receipt = before.get(before.pages + "versions/1/").text
        assert all(result in receipt for result in before.results.values())
        assert ask("GET", f"{site.url}/healthz").status_code == 200

        (disk / "filler").unlink()
        assert before.has_submitted() and not during.has_submitted()
        during.submit()
        assert during.has_submitted() and site.settle() == []
        assert "The disk is full." in site.log() and "Traceback" not in site.log()
        figure("lines of the log that name it", site.log().count("The disk is full."))
