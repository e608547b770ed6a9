"""Suggesting another design, when a file is refused only because it was read in the wrong one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ringtrial.reading.files import InputFile
from ringtrial.reading.headings.designs import designs_sampled_by
from ringtrial.reading.headings.vocabulary import word_of
from ringtrial.reading.outcome import ReadError, Reading
from ringtrial.reading.request import ReadRequest
from ringtrial.reading.results import read_files


def read_in_design(
    files: Sequence[InputFile], request: ReadRequest, titles: Mapping[str, str] | None = None
) -> Reading:
    """Read files for a user who can choose another design, and who knows the designs by `titles`.

    If the column in question makes them readable in another design, the refusal says how to choose it.
    """
    try:
        return read_files(files, request)
    except ReadError as error:
        if request.shape.sample or len(error.columns) != 1 or len(error.problems) != 1:
            raise
        word = word_of(error.understanding.columns[error.columns[0]].heading)
        suited = [
            request.interface.choose("design", name, (titles or {}).get(name, ""))
            for name in designs_sampled_by(word)
            if _reads(files, replace(request, design=name))
        ]
        if not suited:
            raise
        raise ReadError(
            f"{error.problems[0]} To read the file in its own design, {' or '.join(suited)}.",
            understanding=error.understanding,
            choice="design",
            columns=error.columns,
        ) from None


def _reads(files: Sequence[InputFile], request: ReadRequest) -> bool:
    try:
        read_files(files, request)
    except ReadError:
        return False
    return True
