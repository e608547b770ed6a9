"""Loading input files and zip archives, and naming laboratories after them."""

import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ringtrial.engine.errors import InputError
from ringtrial.reading import limits
from ringtrial.reading.typography import clean, quote

_TABLE = re.compile(r"(?i).*\.(?:csv|tsv|txt|dat|prn|xlsx|xlsm|xls|ods)")
_SYSTEM_FILE = re.compile(r"(?i)(?:.*/)?(?:__MACOSX/.*|[.~][^/]*|thumbs\.db|desktop\.ini|)")


class InputFile(NamedTuple):
    name: str
    content: bytes


def load(paths: Iterable[Path]) -> list[InputFile]:
    files, remaining = [], limits.FILE_BYTES
    for path in paths:
        try:
            with path.open("rb") as file:
                files.append(InputFile(path.as_posix(), file.read(remaining + 1)))
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from error
        if (remaining := remaining - len(files[-1].content)) < 0:
            raise limits.LimitError(f"{limits.FILE_BYTES >> 20} MB")
    return files


def pack(files: Sequence[InputFile]) -> bytes:
    """Return one archive from which `unpack` gets the files back."""
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, (name, content) in enumerate(files, 1):
            name = name if _TABLE.fullmatch(name) else f"{name}.txt"
            taken = name in archive.namelist() or _SYSTEM_FILE.fullmatch(name)
            archive.writestr(f"{number}/_{name}" if taken else name, content)
    return output.getvalue()


def unpack(file: InputFile) -> list[InputFile]:
    """Return the files in a zip archive of tables, or else the file itself."""
    if not file.content.startswith(b"PK\3\4") or len(file.content) > limits.FILE_BYTES:
        return [file]
    from ringtrial.reading.formats.zipped_xml import reporting_damage

    with reporting_damage(), zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        members = [each for each in archive.infolist() if not _SYSTEM_FILE.fullmatch(each.filename)]
        if not members or not all(_TABLE.fullmatch(each.filename) for each in members):
            return [file]
        if any(each.flag_bits & 1 for each in members):
            raise InputError(f"The archive {quote(file.name)} has a password. Unpack it first.")
        if any(
            each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in members
        ):
            return [file]  # the other methods unpack without bound
        if sum(each.file_size for each in members) > limits.FILE_BYTES:
            raise limits.LimitError(f"{limits.FILE_BYTES >> 20} MB")
        limits.check_labels("laboratories", len(members))
        return [InputFile(clean(each.filename), archive.read(each)) for each in members]


def short_names(files: Sequence[InputFile]) -> list[str]:
    """Return the files' names, with their folders only where that tells them apart."""
    names = [PurePosixPath(file.name).name for file in files]
    return names if len(set(names)) == len(names) else [file.name for file in files]


def stems(files: Sequence[InputFile]) -> list[str]:
    """Name a laboratory for each file: by its name or, if all are called alike, by its folder.

    >>> stems([InputFile("north/results.csv", b""), InputFile("south/results.xlsx", b"")])
    ['north', 'south']
    """
    paths = [PurePosixPath(file.name) for file in files]
    names, folders = [path.stem for path in paths], [path.parent.name for path in paths]
    by_folder = len(set(names)) == 1 and len(set(folders)) == len(files) > 1 and all(folders)
    return [clean(name)[: limits.LABEL] for name in (folders if by_folder else names)]
