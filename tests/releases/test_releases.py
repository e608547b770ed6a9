import lzma
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ringtrial.commands import main
from ringtrial.evidence.packing import pack, unpack
from tests.operations.commands import python, ringtrial
from tests.operations.stored import on_postgresql
from tests.releases.opening import differences

KEPT = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))
each_release = pytest.mark.parametrize("kept", KEPT, ids=lambda kept: kept.name)


def test_only_a_new_key_is_no_difference():
    then = {"a": [1, {"b": "2.0"}], "c": None}
    assert KEPT and list(differences(then, then | {"d": 1})) == []
    assert len(list(differences(then, {"a": [1, {"b": "2"}]}))) == 2


@each_release
def test_its_database_opens_whole(kept, tmp_path):
    database = lzma.decompress((kept / "ringtrial.sqlite3.xz").read_bytes())
    (tmp_path / "ringtrial.sqlite3").write_bytes(database)
    (tmp_path / "demo").touch()
    shutil.copy(kept / "secret-key", tmp_path)
    python("-m", "tests.releases.opening", kept, tmp_path)


@each_release
def test_its_backup_restores_whole(kept, tmp_path):
    ringtrial("restore", kept / "backup.zip", "--data", tmp_path)
    python("-m", "tests.releases.opening", kept, tmp_path)


@each_release
def test_its_bundle_is_intact_and_needs_no_django(kept):
    script = (
        "import sys; from ringtrial.commands import main; status = main(sys.argv[1:]);"
        "assert 'django' not in sys.modules; sys.exit(status)"
    )
    command = [sys.executable, "-c", script, "verify", kept / "evidence.zip"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stderr == "" and "The bundle is intact" in done.stdout
    assert done.returncode == 0, done.stdout


@each_release
def test_a_change_to_its_bundle_is_found(kept, tmp_path, capsys):
    changed = unpack((kept / "evidence.zip").read_bytes()) | {"report.pdf": b""}
    (tmp_path / "changed.zip").write_bytes(pack(changed))
    assert main(["verify", str(tmp_path / "changed.zip")]) == 1
    assert "report.pdf differs" in capsys.readouterr().out
    assert main(["verify", str(tmp_path / "absent.zip")]) == 1
    assert main(["verify", str(kept / "backup.zip")]) == 1
    assert "It is a backup" in capsys.readouterr().err


@pytest.mark.wide
@each_release
def test_its_backup_restores_whole_by_way_of_postgresql(kept, postgresql_url, tmp_path):
    there = on_postgresql(postgresql_url, kept)
    ringtrial("restore", kept / "backup.zip", **there)
    ringtrial("backup", tmp_path / "again.zip", **there)
    ringtrial("restore", tmp_path / "again.zip", "--data", tmp_path / "data")
    python("-m", "tests.releases.opening", kept, tmp_path / "data")
