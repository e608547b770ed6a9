"""Zipped XML, as xlsx and ods are, streamed in bounded memory whatever the file claims."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.parsers import expat

from ringtrial.engine.errors import InputError
from ringtrial.reading import limits

START, END, TEXT = range(3)
Event = tuple[int, str, Any]  # START, tag, attributes; END, tag, None; or TEXT, "", text

_BLOCK = 2**14
# No spreadsheet comes near these, and the XML parser's memory grows with each.
_DEPTH = 200
_NAMES = 5_000
_TAG_BYTES = 2**20

DAMAGED = (
    "The workbook is damaged or incomplete. Open it in a spreadsheet program and save it again "
    "under a new name."
)


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Turn whatever a malformed workbook raises into one refusal."""
    try:
        yield
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError),
        *(ValueError, LookupError, ArithmeticError, RuntimeError),
    ) as error:
        raise InputError(DAMAGED) from error


class Archive:
    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        members = self._zip.infolist()
        # zipfile never unpacks more of a member than the size declared here.
        if sum(member.file_size for member in members) > limits.UNPACKED_BYTES:
            raise limits.LimitError(f"{limits.UNPACKED_BYTES >> 20} MB unpacked", limits.COPY)
        self._members = {m.filename.replace("\\", "/").lstrip("/").lower(): m for m in members}

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._members

    def events(self, name: str) -> Iterator[Event]:
        """Yield the XML events of one member. Tags lose their prefix; attributes keep theirs."""
        member = self._members[name.lower()]
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(DAMAGED)  # the other methods unpack without bound
        found: list[Event] = []
        names: dict[str, str] = {}
        depth = unfinished = 0

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal depth
            depth += 1
            found.append((START, tag.rpartition(":")[2], attributes))

        def end(tag: str) -> None:
            nonlocal depth
            depth -= 1
            found.append((END, tag.rpartition(":")[2], None))

        def doctype(*_: object) -> None:
            raise InputError(DAMAGED)  # entities can expand without bound

        parser = expat.ParserCreate(intern=names)
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = lambda text: found.append((TEXT, "", text))
        parser.StartDoctypeDeclHandler = doctype
        with self._zip.open(member) as stream:
            while True:
                block = stream.read(_BLOCK)
                parser.Parse(block, not block)
                unfinished = 0 if found else unfinished + len(block)
                if depth > _DEPTH or len(names) > _NAMES or unfinished > _TAG_BYTES:
                    raise InputError(DAMAGED)
                yield from found
                found.clear()
                if not block:
                    return
