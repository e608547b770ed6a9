"""`python -m tests.operations.approved DIR` makes an installation with one approved study."""

import sys
from pathlib import Path

from config.installation import start

if __name__ == "__main__":
    start(Path(sys.argv[1]))

    from config.database import upgrade

    upgrade()

    from django.contrib.auth.hashers import PBKDF2PasswordHasher

    PBKDF2PasswordHasher.iterations = 1000

    from allauth.mfa.totp.internal.auth import TOTP

    from accounts.actions.users import create_administrator
    from tests.operations.commands import APP_KEY
    from tests.web.factories import PASSWORD
    from tests.web.reports.stages import analysed, approve, send

    administrator = create_administrator(
        email="administrator@example.org", name="Ådministrator 管理", password=PASSWORD
    )
    TOTP.activate(administrator, APP_KEY)
    cast = analysed()
    assert approve(cast, send(cast)).certificate
