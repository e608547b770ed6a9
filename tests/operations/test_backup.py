import random
import shutil
import sqlite3
import threading
from contextlib import closing
from zipfile import ZipFile

import psycopg
import pytest
from django.contrib.auth.hashers import PBKDF2PasswordHasher

from portal.backup.restore import checked
from portal.backup.tables import BackupError
from tests.operations.commands import APP_KEY, python, ringtrial, rows_in
from tests.operations.stored import ask, every_row, on_postgresql
from tests.web.factories import PASSWORD

# What a person would try first, and one more row, which needs the sequences to have moved on.
IN_USE = f"""
import sys
from pathlib import Path
from config.installation import start_existing
start_existing(Path(sys.argv[1]))
from allauth.mfa.models import Authenticator
from accounts.actions.users import create_user
from jobs.encryption import decrypt
from reports.files.evidence_bundle import bundle
from reports.models import Version
app = Authenticator.objects.get()
assert decrypt(app.data["secret"]) == "{APP_KEY}" and app.user.check_password("{PASSWORD}")
create_user(email="new@example.org", name="New", password=None, verified=True)
Path(sys.argv[2]).write_bytes(bundle(Version.objects.get()))
"""
MANY_MEASURANDS = """
import sys
from pathlib import Path
from config.installation import start_existing
start_existing(Path(sys.argv[1]))
from django.contrib.auth.hashers import PBKDF2PasswordHasher
PBKDF2PasswordHasher.iterations = 1000
from tests.web.access.many_measurands import reported
reported(coded_replicates=True)
"""
ITS_TABLES = """
    studies_exemption studies_target studies_studydocument studies_questionnaireitem
    studies_questionnaireanswer studies_practiceround studies_practicetarget studies_practiceparcel
    submissions_practicetry submissions_practiceverdict
"""


@pytest.mark.wide
def test_an_approved_study_goes_to_postgresql_and_back_whole(
    original, backup, postgresql_url, tmp_path
):
    there = on_postgresql(postgresql_url, original)
    assert "differs" not in ringtrial("restore", backup, **there)
    ringtrial("backup", tmp_path / "there.zip", **there)
    ringtrial("restore", tmp_path / "there.zip", "--data", tmp_path / "back")

    before = every_row(original)
    assert len(before["reports_signature"]) == 2 and len(before["submissions_result"]) == 16
    assert (
        sum(
            b"%PDF-" in cell[:5]
            for row in before["studies_file"]
            for cell in row
            if isinstance(cell, bytes)
        )
        == 2
    )
    assert every_row(tmp_path / "back") == before
    assert (tmp_path / "back" / "secret-key").read_text() == there["SECRET_KEY"]

    python("-c", IN_USE, tmp_path / "unused", tmp_path / "bundle.zip", **there)
    ringtrial("verify", tmp_path / "bundle.zip")
    assert "already holds data" in ringtrial("restore", backup, status=1, **there)
    assert not (tmp_path / "unused").exists()


@pytest.mark.parametrize("database", ["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)])
def test_a_study_of_many_measurands_is_restored_whole(database, data, tmp_path, request):
    python("-c", MANY_MEASURANDS, data)
    ringtrial("backup", tmp_path / "backup.zip", "--data", data)
    if database == "postgresql":
        there = on_postgresql(request.getfixturevalue("postgresql_url"), data)
        ringtrial("restore", tmp_path / "backup.zip", **there)
        ringtrial("backup", tmp_path / "backup.zip", **there)
    ringtrial("restore", tmp_path / "backup.zip", "--data", tmp_path / "back")

    before = every_row(data)
    assert [table for table in ITS_TABLES.split() if not before[table]] == []
    assert every_row(tmp_path / "back") == before


def test_a_backup_restores_in_a_later_release_that_has_already_started(
    original, backup, next_release, tmp_path
):
    next_release("upgrade", tmp_path / "data")
    next_release("restore", backup, "--data", tmp_path / "data")
    kinds = ask(original / "ringtrial.sqlite3", "SELECT kind, kind FROM jobs_job ORDER BY id")
    restored = tmp_path / "data" / "ringtrial.sqlite3"
    assert ask(restored, "SELECT sort, note FROM jobs_job ORDER BY id") == kinds != []


def test_an_upgrade_keeps_a_copy_and_the_older_release_then_refuses(
    original, next_release, tmp_path
):
    data = shutil.copytree(original, tmp_path / "data")
    said = next_release("upgrade", data)
    [copy] = data.glob("before-upgrade-*.sqlite3")
    assert str(copy) in said and copy.stat().st_mode & 0o077 == 0
    assert "later version" in ringtrial("serve", "--port", 0, "--data", data, status=1)
    copy.replace(data / "ringtrial.sqlite3")
    assert every_row(data) == every_row(original)


@pytest.mark.parametrize("database", ["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)])
def test_a_backup_is_of_one_moment_while_another_process_writes(
    database, original, backup, tmp_path, request
):
    """Each transaction writes its number into three tables."""
    data, there = shutil.copytree(original, tmp_path / "data"), {}
    if database == "postgresql":
        there = on_postgresql(request.getfixturevalue("postgresql_url"), original)
        ringtrial("restore", backup, **there)
    finished, commits = threading.Event(), []

    def write():
        connection = (
            psycopg.connect(there["DATABASE_URL"])
            if there
            else sqlite3.connect(data / "ringtrial.sqlite3")
        )
        with closing(connection):
            while not finished.wait(0.001):
                for table, column in (("accounts_user", "name"), ("studies_study", "title")):
                    connection.execute(f"UPDATE {table} SET {column} = '{len(commits)}'")
                connection.execute(f"UPDATE jobs_job SET step = '{len(commits)}'")
                connection.commit()
                commits.append(True)

    writer = threading.Thread(target=write)
    writer.start()
    try:
        ringtrial("backup", tmp_path / "busy.zip", "--data", data, **there)
    finally:
        finished.set()
        writer.join()
    rows = rows_in(tmp_path / "busy.zip")
    [moment] = {
        row[column]
        for table, column in (
            ("accounts.user", "name"),
            ("studies.study", "title"),
            ("jobs.job", "step"),
        )
        for row in rows[table]
    }
    assert 0 < int(moment) < len(commits) - 1


def test_a_damaged_file_is_refused_before_anything_is_made(backup, tmp_path):
    (tmp_path / "half.zip").write_bytes(backup.read_bytes()[:-2000])
    said = ringtrial("restore", tmp_path / "half.zip", "--data", tmp_path / "data", status=1)
    assert "is damaged" in said
    assert not (tmp_path / "data").exists()


def test_no_changed_byte_changes_what_would_be_restored(backup, tmp_path):
    whole, chance, refused = backup.read_bytes(), random.Random(5725), 0
    directory = whole.index(b"PK\x01\x02", -8000)
    for start in [0, directory] * 12:
        damaged = bytearray(whole)
        damaged[chance.randrange(start, len(whole))] ^= 1 << chance.randrange(8)
        (tmp_path / "damaged.zip").write_bytes(damaged)
        try:
            with checked(tmp_path / "damaged.zip"):  # It passes if a zip's own dates were hit.
                assert rows_in(tmp_path / "damaged.zip") == rows_in(backup)
        except BackupError:
            refused += 1
    assert refused >= 12


@pytest.mark.parametrize(
    ("member", "change", "said"),
    [
        ("tables/submissions.result.jsonl", (b"10.10", b"10.11"), "result.jsonl has changed"),
        ("tables/reports.signature.jsonl", None, "is damaged"),
        ("manifest.json", (b'"format": 1', b'"format": 2'), "Upgrade to it or later"),
        ("manifest.json", (b"0001_initial", b"9999_next"), "Upgrade to it or later"),
    ],
)
def test_an_edited_or_later_backup_is_refused(backup, tmp_path, member, change, said):
    with ZipFile(backup) as source, ZipFile(tmp_path / "edited.zip", "w") as edited:
        for name in source.namelist():
            if name != member:
                edited.writestr(name, source.read(name))
            elif change:
                edited.writestr(name, source.read(name).replace(*change))
    with pytest.raises(BackupError, match=said), checked(tmp_path / "edited.zip"):
        pass


def test_a_backup_is_private_and_never_takes_the_place_of_another_kind_of_file(original, backup):
    assert backup.stat().st_mode & 0o077 == 0
    said = ringtrial("backup", original / "ringtrial.sqlite3", "--data", original, status=1)
    assert "is not an earlier backup" in said
    assert every_row(original)["studies_study"]


def test_the_password_command_lets_a_locked_out_administrator_in(original, tmp_path):
    data = shutil.copytree(original, tmp_path / "data")
    said = ringtrial(
        "password", "Administrator@example.org", "--remove-second-factor", "--data", data
    )
    [(stored,)] = ask(
        data / "ringtrial.sqlite3", "SELECT password FROM accounts_user WHERE is_administrator"
    )
    assert PBKDF2PasswordHasher().verify(said.split("\n    ")[1].split()[0], stored)
    assert ask(data / "ringtrial.sqlite3", "SELECT * FROM mfa_authenticator") == []
