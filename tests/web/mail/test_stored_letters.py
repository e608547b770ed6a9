"""The migration that reads the letters of earlier releases, whose texts are quoted here."""

from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

from django.apps import apps
from django.db import connection

from jobs.models import Mail
from studies import migrations

NOTE = "As agreed.\n\nStudy: the one we spoke of."
STORED = [
    ("invitation", f"C invites you.\n\n{NOTE}\n\nStudy: T\nMethod: M\n", (NOTE, None, None)),
    ("invitation", "C invites you.\n\nStudy: T\nMethod: M\n", ("", None, None)),
    ("query", "Like /queries/3/?\n\nhttp://localhost/studies/t/queries/17/\n", ("", 17, None)),
    ("receipt", "http://localhost/studies/t/results/1/versions/2/\n", ("", 2, None)),
    ("opening", "Deadline: no deadline\n", ("", None, None)),
    (
        "reminder",  # It states the present deadline, which has seconds.
        "The deadline is Thu 1 Mar 2040, 08:00 (America/Los Angeles, UTC−08:00).",
        ("", None, datetime(2040, 3, 1, 16, 0, 30, tzinfo=UTC)),
    ),
    (
        "reminder",
        "The deadline is Tue 10 Jan 2040, 09:00 (UTC).\n\nNot Sat 31 Feb 2040, 09:00 (UTC).",
        ("", None, datetime(2040, 1, 10, 9, tzinfo=UTC)),
    ),
]


def test_notes_deadlines_and_queries_are_read_from_the_texts(cast):
    cast.study.laboratories.update(own_deadline=datetime(2040, 3, 1, 16, 0, 30, tzinfo=UTC))
    for kind, body, _ in STORED:
        mail = Mail.objects.create(to="a@example.org", subject="", body=body)
        cast.study.letters.create(mail=mail, kind=kind, laboratory=cast.laboratory("1"))
    (file,) = Path(migrations.__file__).parent.glob("*_fill_letter_facts.py")
    migration = import_module(f"studies.migrations.{file.stem}")
    migration.fill(apps, SimpleNamespace(connection=connection))
    filled = cast.study.letters.order_by("pk").values_list("note", "reference", "deadline")
    assert list(filled) == [facts for _, _, facts in STORED]
