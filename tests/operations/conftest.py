import lzma
import shutil
from functools import partial

import pytest

from tests.operations.commands import ROOT, python, ringtrial
from tests.operations.stored import FIRST_RELEASE

# The next release: it renames a column, fills a new one, and cannot be reversed.
NEXT_MIGRATION = """
from django.db import migrations, models
def fill(apps, editor):
    apps.get_model("jobs", "Job").objects.update(note=models.F("sort"))
class Migration(migrations.Migration):
    dependencies = [("jobs", "{last}")]
    operations = [
        migrations.RenameField("job", "kind", "sort"),
        migrations.AddField("job", "note", models.TextField(default="")),
        migrations.RunPython(fill),
    ]
"""
NEXT_RELEASE = """
import sys
sys.path.insert(0, sys.argv[1])
from ringtrial.commands import main
if sys.argv[2] == "upgrade":
    from config.installation import start
    start(sys.argv[3])
    from config.database import upgrade
    upgrade()
else:
    sys.exit(main(sys.argv[2:]))
"""


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original") / "data"
    python("-m", "tests.operations.approved", folder)
    return folder


@pytest.fixture(scope="session")
def backup(original):
    ringtrial("backup", original.parent / "backup.zip", "--data", original)
    return original.parent / "backup.zip"


@pytest.fixture
def next_release(tmp_path):
    last = max(path.stem for path in (ROOT / "jobs" / "migrations").glob("0*.py"))
    jobs = shutil.copytree(ROOT / "jobs", tmp_path / "next" / "jobs")
    (jobs / "migrations" / "9999_next.py").write_text(NEXT_MIGRATION.format(last=last))
    return partial(python, "-c", NEXT_RELEASE, tmp_path / "next")


@pytest.fixture
def data(original, tmp_path):
    return shutil.copytree(original, tmp_path / "data")


@pytest.fixture
def first_release(tmp_path):
    """A data folder as release 0.1.0 left it."""
    (folder := tmp_path / "first").mkdir()
    database = lzma.decompress((FIRST_RELEASE / "ringtrial.sqlite3.xz").read_bytes())
    (folder / "ringtrial.sqlite3").write_bytes(database)
    shutil.copy(FIRST_RELEASE / "secret-key", folder)
    return folder
