"""Run pytest against a private PostgreSQL: `python -m tests.on_postgresql -n 2 tests/web`."""

import os
import subprocess
import sys

from tests.services import private_postgresql

if __name__ == "__main__":
    with private_postgresql() as cluster:
        named = {"TEST_DATABASE_URL": cluster.url, "TEST_POSTGRESQL_URL": cluster.url}
        command = [sys.executable, "-m", "pytest", *sys.argv[1:]]
        sys.exit(subprocess.call(command, env=os.environ | named))
