"""Settings for tests that run in this process. Browser tests start the real command instead."""

import atexit
import os
from pathlib import Path
from shutil import rmtree
from tempfile import mkdtemp

from config.environment import NAMES

for name in (*NAMES, "RINGTRIAL_DEMO"):
    os.environ.pop(name, None)
if address := os.environ.get("TEST_DATABASE_URL"):
    os.environ["DATABASE_URL"] = address

from config.settings import *  # noqa: E402, F403

DATA = Path(mkdtemp(prefix="ringtrial-tests-"))
atexit.register(rmtree, DATA)
SECRET_KEY = "for tests alone"
API_REQUESTS_A_MINUTE = 0  # No limit, since the count would run on from test to test.
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # or every test's client would list the static files again

if not address:
    # PostgreSQL returns unordered rows in any order, so no code may count on SQLite's usual one.
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA reverse_unordered_selects=ON"  # noqa: F405
