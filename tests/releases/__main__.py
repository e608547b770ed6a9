"""`python -m tests.releases NAME` keeps a database, a backup and a bundle of today's formats."""

import json
import lzma
import shutil
import sqlite3
import sys
import tempfile
from contextlib import closing
from decimal import Decimal
from itertools import count
from pathlib import Path

from django.conf import settings

from config.installation import start
from tests.operations.commands import ringtrial


def fill():
    """The demo has every design. Two more studies add the kinds of record that it lacks."""
    from allauth.mfa.totp.internal.auth import TOTP

    from accounts.actions.users import create_administrator
    from portal.demo.examples import populate
    from studies.actions.concentrations import declare_concentrations
    from tests.operations.commands import APP_KEY
    from tests.web.access.fixtures import Trial
    from tests.web.factories import PASSWORD, run_jobs

    numbers = count(1)

    def plant(kind, readers, code="", text=None):
        return text or f"{kind.split()[-1].capitalize()} {next(numbers)}"

    administrator = create_administrator(
        email="administrator@example.org", name="Ådministrator 管理", password=PASSWORD
    )
    TOTP.activate(administrator, APP_KEY)
    populate()
    settings.SENDS_MAIL = True
    settings.EMAIL_BACKEND = "django.core.mail.backends.locmem.EmailBackend"
    for slug, letter, stages in (
        ("under-way", "R", "collecting"),
        ("amended", "Q", "collecting analysis review approved amending second_review approved"),
    ):
        trial = Trial(slug, letter, plant)
        trial.draft()
        declare_concentrations(**trial.by, declared={trial.measurand: Decimal("0.01")})
        for stage in stages.split():
            getattr(trial, stage)()
            run_jobs()


def keep(data, kept):
    start(data, demo=True)

    from config.database import upgrade

    upgrade()
    fill()

    from accounts.models import User
    from accounts.tokens import create_token
    from tests.releases.opening import answers
    from tests.web.factories import run_jobs

    coordinators = User.objects.filter(memberships__role="coordinator").distinct()
    tokens = [create_token(actor=each, name="Kept with a release") for each in coordinators]
    answers(tokens)  # Asking starts the provisional analyses.
    run_jobs()
    stored = {"tokens": tokens, "answers": answers(tokens)}
    kept.mkdir()
    (kept / "answers.json.xz").write_bytes(lzma.compress(json.dumps(stored).encode()))
    ringtrial("backup", kept / "backup.zip", "--data", data)
    ringtrial("export", "amended", kept / "evidence.zip", "--data", data)
    with closing(sqlite3.connect(data / "ringtrial.sqlite3")) as database:
        database.execute("VACUUM INTO ?", [str(data / "copy")])
    (kept / "ringtrial.sqlite3.xz").write_bytes(lzma.compress((data / "copy").read_bytes()))
    shutil.copy(data / "secret-key", kept)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        keep(Path(folder), Path(__file__).with_name(sys.argv[1]))
