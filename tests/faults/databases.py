"""Pointing this process at a real database, which its threads and other processes can share."""

import os
import runpy
from contextlib import contextmanager
from unittest import mock

from django.db import connections

from config import settings as shipped
from ringtrial.audit_chain import first_break
from studies import audit


def sqlite(folder):
    folder.mkdir(exist_ok=True)
    return _as_shipped(RINGTRIAL_DATA=str(folder))


def postgresql(url):
    return _as_shipped(DATABASE_URL=url)


def _as_shipped(**environment):
    """Return the database settings that the product would use in this environment."""
    with mock.patch.dict(os.environ):
        os.environ.pop("DATABASE_URL", None)
        os.environ.update(environment)
        return runpy.run_path(shipped.__file__)["DATABASES"]["default"]


@contextmanager
def connected(database):
    """Meanwhile the models read and write that database, and transactions really commit."""
    usual, usual_connection = connections.settings["default"], connections["default"]
    connections.settings["default"] = connections.configure_settings({"default": database})[
        "default"
    ]
    del connections["default"]
    try:
        yield
    finally:
        connections["default"].close()
        connections.settings["default"], connections["default"] = usual, usual_connection


def unbroken_actions(study):
    """Return the actions in the study's audit trail, having checked its chain."""
    links = audit.chain(study)
    assert links and first_break(links) is None
    return [link["action"] for link in links]
