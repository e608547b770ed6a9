"""Dumping and loading tables as JSON lines, with the models of a given migration state."""

import base64
import json
from collections.abc import Iterable, Iterator
from datetime import date, time
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db import connection, models
from django.db.migrations.loader import MigrationLoader

FORMAT = 1
MANIFEST = "manifest.json"
KEY = "secret-key"
# Sign-ins lapse with a restore. Django fills the other two itself, and Ringtrial uses neither.
NOT_KEPT = {"sessions", "contenttypes", "auth"}
BATCH_BYTES = 4_000_000

Migration = tuple[str, str]


class BackupError(Exception):
    """Says what stopped a backup or a restore, and what to do."""


def tables_after(
    loader: MigrationLoader, migrations: Iterable[Migration]
) -> dict[str, type[models.Model]]:
    """Return each model by the name of its member."""
    apps = loader.project_state(list(migrations)).apps
    return {
        f"tables/{model._meta.label_lower}.jsonl": model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.app_label not in NOT_KEPT
    }


def dump(model: type[models.Model]) -> Iterator[bytes]:
    bulky = any(
        isinstance(field, models.BinaryField | models.JSONField) for field in model._meta.fields
    )
    for row in (
        model._base_manager.order_by("pk").values().iterator(chunk_size=4 if bulky else 2000)
    ):
        yield json.dumps(row, default=_as_text, separators=(",", ":")).encode() + b"\n"


def load(model: type[models.Model], lines: Iterable[bytes]) -> None:
    """Insert rows as they are. Saving models would let defaults and clocks change them."""
    fields, quote = model._meta.concrete_fields, connection.ops.quote_name
    columns = ", ".join(quote(str(field.column)) for field in fields)
    places = ", ".join(["%s"] * len(fields))
    insert = f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({places})"
    batch, size = [], 0
    with connection.cursor() as cursor:
        for line in lines:
            row = json.loads(line)
            batch.append(
                [f.get_db_prep_save(f.to_python(row[f.attname]), connection) for f in fields]
            )
            if (size := size + len(line)) > BATCH_BYTES:
                cursor.executemany(insert, batch)
                batch, size = [], 0
        cursor.executemany(insert, batch)


def _as_text(value: Any) -> str:
    match value:
        case bytes() | memoryview():
            return base64.b64encode(value).decode()
        case date() | time():
            return value.isoformat()
        case Decimal() | UUID():
            return str(value)
    raise TypeError(f"A backup cannot hold a {type(value).__name__}.")
