"""Read from the text of stored letters what is now kept as data."""

import re
from datetime import datetime

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
# As in "Thu 1 Mar 2040, 16:00 (UTC)" or "Mon 26 Mar 2040, 12:00 (Europe/Berlin, UTC+02:00)".
DEADLINE = re.compile(
    rf"\w{{3}} (\d\d?) ({'|'.join(MONTHS)}) (\d{{4}}), (\d\d:\d\d) "
    r"\((?:UTC|[^(),]+, UTC([+−]\d\d:\d\d))\)"
)
# The last link of each is the letter's own; a user's words come before it.
LINKS = {"query": r"/queries/(\d{1,18})/", "receipt": r"/versions/(\d{1,18})/"}


def stated_deadline(body: str, current: datetime | None) -> datetime | None:
    """Return the laboratory's deadline if the text states it, and otherwise the one that it states."""
    stated = []
    for day, month, year, time, offset in DEADLINE.findall(body):
        date = f"{year}-{MONTHS.index(month) + 1:02}-{day:0>2}"
        try:
            stated.append(datetime.fromisoformat(f"{date}T{time}{offset.replace('−', '-') or 'Z'}"))
        except ValueError:  # A note only looked like a deadline.
            continue
    if current and current.replace(second=0, microsecond=0) in stated:
        return current
    return stated[0] if stated else None


def fill(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    letters = apps.get_model("studies", "Letter").objects.using(schema_editor.connection.alias)
    rows = letters.filter(kind__in=["invitation", "opening", "reminder", *LINKS]).values_list(
        "pk", "kind", "mail__body", "laboratory__own_deadline", "study__deadline"
    )
    for pk, kind, body, own_deadline, deadline in list(rows):
        letter = letters.filter(pk=pk)
        if kind == "invitation":
            letter.update(note=body.partition("\n")[2].rpartition("\nStudy: ")[0].strip())
        elif kind not in LINKS:
            letter.update(deadline=stated_deadline(body, own_deadline or deadline))
        elif numbers := re.findall(LINKS[kind], body):
            letter.update(reference=int(numbers[-1]))


class Migration(migrations.Migration):
    dependencies = [("studies", "0004_letter_facts")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
