"""A worker that reads a file, or makes a preview, before the page that asked for it is drawn."""

from contextlib import contextmanager
from unittest.mock import patch

from jobs.lifecycle import perform
from reports.files import previews
from submissions.uploads.stored_readings import ReadingRequest


def _done_at_once(order):
    def ordered(*arguments):
        if (record := order(*arguments)) and record.job.pending:
            perform(record.job.pk)
            record.refresh_from_db()
            assert record.job.state == "done", record.job.error
        return record

    return ordered


@contextmanager
def prompt_worker():
    with (
        patch.object(ReadingRequest, "enqueue", _done_at_once(ReadingRequest.enqueue)),
        patch.object(previews, "request", _done_at_once(previews.request)),
    ):
        yield
