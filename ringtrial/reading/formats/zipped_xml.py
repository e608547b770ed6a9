"""Zipped XML, as xlsx and ods are, streamed in bounded memory whatever the file claims."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any
from xml.parsers import expat

from ringtrial.engine.errors import InputError
from ringtrial.reading import limits

START, END, TEXT = range(3)
Event = tuple[int, str, Any]  # START, tag, attributes; END, tag, None; or TEXT, "", text

_BLOCK = 2**14
_ENCRYPTED = 1  # among a member's flags
# No spreadsheet comes near these, and the XML parser's memory grows with each.
_DEPTH = 200
_NAMES = 5_000
_TAG_BYTES = 2**20

DAMAGED = (
    "The workbook is damaged or incomplete. Open it in a spreadsheet program and save it again "
    "under a new name."
)
PROTECTED = "The workbook is protected by a password. Save a copy without one."


@contextmanager
def reporting_damage() -> Iterator[None]:
    """Turn whatever a malformed workbook raises into one `InputError`."""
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
        if any(member.flag_bits & _ENCRYPTED for member in members):
            raise InputError(PROTECTED)
        self._members = {m.filename.replace("\\", "/").lstrip("/").lower(): m for m in members}

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._members

    def blocks(self, name: str) -> Iterator[bytes]:
        member = self._members[name.lower()]
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(DAMAGED)  # the other methods unpack without bound
        with self._zip.open(member) as stream:
            while block := stream.read(_BLOCK):
                yield block

    def events(self, name: str) -> Iterator[Event]:
        return xml_events(self.blocks(name))

    def tags(self, name: str) -> Iterator[tuple[str, dict[str, str]]]:
        """Yield the opening tags of a member with their attributes, or none if it is absent."""
        events = self.events(name) if name in self else ()
        return ((tag, data) for event, tag, data in events if event == START)


def xml_events(blocks: Iterable[bytes]) -> Iterator[Event]:
    """Yield the events of an XML document. Tags lose their prefix; attributes keep theirs."""
    found: list[Event] = []
    names: dict[str, str] = {}
    depth = unfinished = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        found.append((START, tag.rpartition(":")[2] if ":" in tag else tag, attributes))

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        found.append((END, tag.rpartition(":")[2] if ":" in tag else tag, None))

    def doctype(_name: str, _system: str | None, _public: str | None, has_subset: int) -> None:
        if has_subset:
            raise InputError(DAMAGED)  # entities can expand without bound

    parser = expat.ParserCreate(intern=names)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: found.append((TEXT, "", text))
    parser.StartDoctypeDeclHandler = doctype
    parser.SkippedEntityHandler = lambda name, _: found.append((TEXT, "", f"&{name};"))
    empty = True
    for block in blocks:
        parser.Parse(block, False)
        empty = False
        unfinished = 0 if found else unfinished + len(block)
        if depth > _DEPTH or len(names) > _NAMES or unfinished > _TAG_BYTES:
            raise InputError(DAMAGED)
        yield from found
        found.clear()
    if not empty:  # some programs write no bytes for a part that has nothing to say
        parser.Parse(b"", True)
        yield from found


def within(events: Iterator[Event]) -> Iterator[Event]:
    """Yield the events inside the element that has just been opened, and consume its end."""
    depth = 0
    for found in events:
        if found[0] == START:
            depth += 1
        elif found[0] == END and (depth := depth - 1) < 0:
            return
        yield found


def is_true(attribute: str | None) -> bool:
    return attribute in ("1", "true", "True", "TRUE", "on")


def whole_number(attribute: str | None, default: int = 0) -> int:
    """Read a count or an index, which some programs leave empty or write as 1.0."""
    return int(attribute.removesuffix(".0")) if attribute else default
