"""A full disk, a lost reader, Ctrl+C and a database of another release."""

import os
import shutil
import signal
import sqlite3
import stat
import subprocess
import time
from contextlib import closing, suppress
from pathlib import Path
from zipfile import ZipFile

import psycopg
import pytest

from ringtrial.atomic_files import write_whole
from ringtrial.commands.interrupts import run_interruptibly, uninterrupted
from tests.browser.harness import COMMAND, environment, running, serving
from tests.operations.commands import ROOT, ringtrial, services, with_fault
from tests.operations.stored import FIRST_RELEASE, ask, every_row, everything, on_postgresql
from tests.services import eventually

PITCH = ROOT / "tests" / "data" / "pitch.csv"
FULL = "The disk is full"
LOADING = 'INSERT INTO "submissions_result"'
RECORDING = 'INSERT INTO "django_migrations"'
LAST_STEP = 'INSERT INTO "accounts_keyfingerprint"'
SERVE = ("serve", "--port", 0)


def slug(data):
    return ask(data / "ringtrial.sqlite3", "SELECT slug FROM studies_study")[0][0]


def writing_to(output, *arguments, stream="stdout"):
    """Return the exit status, and what the other stream was given."""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, stream: output}
    done = subprocess.run([COMMAND, *arguments], env=environment(), text=True, **streams)
    return done.returncode, done.stderr if stream == "stdout" else done.stdout


@pytest.mark.parametrize("command", ["backup", "export", "analyse"])
@pytest.mark.parametrize("cause", ["full disk", pytest.param("Ctrl+C", marks=pytest.mark.slow)])
def test_a_file_that_is_not_finished_leaves_the_earlier_one(command, cause, data, backup, tmp_path):
    (folder := tmp_path / "out").mkdir()
    target = shutil.copy(backup, folder / "kept.docx")
    arguments = {
        "backup": (target, "--data", data),
        "export": (slug(data), target, "--data", data),
        "analyse": (PITCH, "--report", target),
    }[command]
    if cause == "Ctrl+C":
        assert with_fault("event:os.rename .partial", command, *arguments, status=130) == ""
    else:
        said = with_fault("room:40000", command, *arguments, status=1 + (command == "analyse"))
        assert f"Cannot write {target}. {FULL}." in said
    assert list(folder.iterdir()) == [target] and target.read_bytes() == backup.read_bytes()


def test_a_whole_file_keeps_the_mode_and_the_links_of_the_last_and_replaces_no_pipe(tmp_path):
    file, link, pipe = tmp_path / ("long " * 50), tmp_path / "link", tmp_path / "pipe"
    file.touch(0o640)
    link.symlink_to(file)
    write_whole(link, b"new")
    assert file.read_bytes() == b"new" and stat.S_IMODE(file.stat().st_mode) == 0o640
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_whole(pipe, b"through")
        assert reader.read() == b"through"


@pytest.mark.slow
def test_a_first_start_without_room_leaves_no_half_key_and_blocks_nothing(tmp_path):
    there = (*SERVE, "--data", tmp_path / "data")
    assert FULL in with_fault("room:10", *there, status=1)
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["upgrade.lock"]
    assert FULL in with_fault("room:10000", *there, status=1)  # SQLite's shared memory
    assert FULL in with_fault(f"full:{RECORDING}", *there, status=1)
    assert with_fault(f"ctrl-c:{RECORDING}", *there, status=130) == ""
    with serving(tmp_path) as server:
        server.printed("Create its administrator")


def test_an_upgrade_that_fails_changes_nothing_and_leaves_no_copy(first_release):
    there, before = (*SERVE, "--data", first_release), everything(first_release)
    assert FULL in with_fault("room:1000000", *there, status=1)  # while it is copied
    assert everything(first_release) == before
    assert with_fault(f"ctrl-c:{LAST_STEP}", *there, status=130) == "Upgrading the database.\n"
    assert everything(first_release) == before


def test_a_password_that_could_not_be_stored_is_not_shown(data):
    before = everything(data)
    with closing(sqlite3.connect(data / "ringtrial.sqlite3")) as server:  # It keeps the log open.
        server.execute("SELECT 1 FROM accounts_user").fetchall()
        command = ("password", "administrator@example.org", "--data", data)
        said = with_fault("room:1000", *command, status=1)
    assert FULL in said and "is now" not in said and everything(data) == before


def test_no_failed_restore_blocks_the_next(original, backup, tmp_path):
    there = ("--data", tmp_path / "data")
    demo = ("restore", FIRST_RELEASE / "backup.zip", *there)
    said = with_fault(f"full:{LOADING}", *demo, status=1)
    assert FULL in said and "Nothing was restored" in said
    assert FULL in with_fault("room:6000000", *demo, status=1)  # at the commit
    assert with_fault(f"ctrl-c:{LAST_STEP}", *demo, status=130) == ""
    with_fault(f"kill:{RECORDING}", *demo, status=-signal.SIGKILL)
    assert "There is no installation" in ringtrial("backup", tmp_path / "b.zip", *there, status=1)
    assert everything(tmp_path / "data")[1] == {}
    ringtrial("restore", backup, *there)
    assert every_row(tmp_path / "data") == every_row(original)


def test_a_restore_that_has_committed_gets_its_key_despite_ctrl_c(original, backup, tmp_path):
    command = ("restore", backup, "--data", tmp_path)
    assert "Restored" in with_fault("event:os.rename secret-key", *command, status=130)
    assert (tmp_path / "secret-key").read_text() == (original / "secret-key").read_text()


def test_a_refused_restore_leaves_the_installation_and_its_key(data):
    before = everything(data)
    said = ringtrial("restore", FIRST_RELEASE / "backup.zip", "--data", data, status=1)
    assert "already holds data" in said and everything(data) == before


@pytest.mark.wide
def test_a_failed_restore_leaves_postgresql_without_a_table(postgresql_url):
    there = on_postgresql(postgresql_url, FIRST_RELEASE)
    command = ("restore", FIRST_RELEASE / "backup.zip")
    said = with_fault(f"full:{LOADING}", *command, status=1, **there)
    assert f"{FULL}. Make room on the database's server" in said
    assert with_fault(f"ctrl-c:{LAST_STEP}", *command, status=130, **there) == ""
    with psycopg.connect(postgresql_url) as database:
        assert not database.execute(
            "SELECT 1 FROM pg_tables WHERE schemaname = 'public'"
        ).fetchall()
    assert "holds no installation" in ringtrial("password", "a@example.org", status=1, **there)
    ringtrial(*command, **there)


@pytest.mark.slow
def test_only_a_start_upgrades_postgresql(original, backup, next_release, postgresql_url):
    there = on_postgresql(postgresql_url, original)
    ringtrial("restore", backup, **there)
    command = ("password", "administrator@example.org")
    assert "earlier version" in next_release(*command, status=1, **there)
    next_release("upgrade", "unused", **there)
    assert "later version" in ringtrial(*command, status=1, **there)


@pytest.mark.parametrize(
    "command",
    [
        "worker",
        "worker --check",
        "backup b.zip",
        f"restore {FIRST_RELEASE / 'backup.zip'}",
        "export a b.zip",
        "password administrator@example.org",
        "change-key",
    ],
    ids=lambda command: command[:14],
)
def test_no_command_writes_to_a_later_releases_database(command, data, redis):
    with closing(sqlite3.connect(data / "ringtrial.sqlite3")) as database, database:
        database.execute(
            "INSERT INTO django_migrations VALUES (999, 'jobs', '9999_next', '2999-01-01')"
        )
    if command == "change-key":
        (data / "secret-key").unlink()
    before = everything(data)
    said = ringtrial(*command.split(), "--data", data, cwd=data, status=1, **services(redis))
    assert "A later version" in said and everything(data) == before


def test_a_file_that_is_no_database_is_named(data):
    (data / "ringtrial.sqlite3").write_bytes(b"something else" * 1000)
    said = ringtrial(*SERVE, "--data", data, status=1)
    assert said == f"The database in {data} cannot be used: file is not a database\n"


@pytest.mark.parametrize(
    "arguments",
    [("--help",), ("analyse", PITCH), ("verify", FIRST_RELEASE / "evidence.zip")],
    ids=lambda arguments: arguments[0],
)
def test_output_to_a_full_disk_is_named_once(arguments):
    with Path("/dev/full").open("w") as full:
        status, said = writing_to(full, *arguments)
    [complaint] = [line for line in said.splitlines() if not line.startswith("Warning: ")]
    assert status == 1 and complaint.startswith(f"Cannot write the output. {FULL}.")


def test_a_full_log_changes_no_exit_status():
    with Path("/dev/full").open("w") as full:
        assert writing_to(full, "analyse", "absent.csv", stream="stderr") == (2, "")


def test_a_closed_pipe_is_quiet_and_hides_no_verdict(tmp_path):
    changed = shutil.copy(FIRST_RELEASE / "evidence.zip", tmp_path)
    with ZipFile(changed, "a") as archive:
        archive.writestr("added.txt", "added")
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe:
        assert writing_to(pipe, "--help") == (0, "")
        assert writing_to(pipe, "verify", FIRST_RELEASE / "evidence.zip") == (0, "")
        assert writing_to(pipe, "verify", changed) == (1, "")


@pytest.mark.parametrize(
    ("module", "command"), [("numpy", ("analyse", PITCH)), ("django.db.models", SERVE)]
)
def test_ctrl_c_during_an_import_is_quiet(module, command, tmp_path):
    fault = f"event:import {module}"
    assert with_fault(fault, *command, status=130, RINGTRIAL_DATA=str(tmp_path)) == ""


@pytest.mark.slow
def test_ctrl_c_while_the_demo_is_filled_leaves_no_half_study(tmp_path):
    said = with_fault(f"ctrl-c:{LOADING}", "demo", "--port", 0, "--data", tmp_path, status=130)
    assert said.startswith("Making the example studies") and len(said.splitlines()) == 1
    assert ask(tmp_path / "ringtrial.sqlite3", "SELECT * FROM studies_study") == []


def test_a_start_that_waits_for_another_can_be_stopped(data, tmp_path):
    with closing(sqlite3.connect(data / "upgrade.lock")) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        touched = (data / "upgrade.lock").stat().st_mtime_ns
        with running(tmp_path, "serve", "--port", "0", "--data", "data") as server:
            eventually(lambda: (data / "upgrade.lock").stat().st_mtime_ns != touched)
            time.sleep(0.5)
            server.process.terminate()
            assert server.process.wait(30) == 143 and server.log.read_text() == ""


def stop():
    signal.raise_signal(signal.SIGTERM)


def test_an_interruption_that_becomes_another_error_is_still_one():
    def command():
        with suppress(KeyboardInterrupt):
            stop()
        raise ImportError("as a compiled module reports it")

    assert run_interruptibly(command) == 143


def test_an_interruption_that_lands_in_a_finaliser_is_not_lost(capsys):
    class Finalised:
        def __del__(self):
            stop()

    def command():
        Finalised()
        for _ in range(500):
            time.sleep(0.01)
        return 0

    assert run_interruptibly(command) == 143 and capsys.readouterr().err == ""


def test_a_second_interruption_cuts_no_tidying_short():
    done = []

    def command():
        try:
            with uninterrupted():
                stop()
                done.append("committed")
        finally:
            stop()
            done.append("tidied")

    assert run_interruptibly(command) == 143 and done == ["committed", "tidied"]
