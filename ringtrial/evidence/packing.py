"""Writing and reading a bundle's zip file, with limits against zip bombs."""

import io
import zipfile
import zlib
from collections import Counter
from collections.abc import Mapping

from ringtrial.engine.errors import InputError

MOST_BYTES = 500 * 2**20  # packed or unpacked
MOST_MEMBERS = 2000  # two runs for each of 500 measurands, with room to spare

_DIRECTORY_ENTRY = b"PK\x01\x02"
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
    OverflowError,
)


def pack(files: Mapping[str, bytes]) -> bytes:
    """Return a zip. The same files give the same bytes."""
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, content in sorted(files.items()):
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def unpack(data: bytes) -> dict[str, bytes]:
    """Return the members by name, or raise `InputError`. Nothing is written to disk."""
    # Counted before zipfile builds an object for each.
    if data.count(_DIRECTORY_ENTRY) > MOST_MEMBERS:
        raise InputError(f"It has more than {MOST_MEMBERS} members, which no bundle has.")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [m for m in archive.infolist() if m.file_size or not m.is_dir()]
            _check(members)
            return {member.filename: _read(archive, member) for member in members}
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError("It is not a zip file, or it is damaged or incomplete.") from error


def _check(members: list[zipfile.ZipInfo]) -> None:
    if sum(member.file_size for member in members) > MOST_BYTES:
        raise InputError(f"It unpacks to more than the limit of {MOST_BYTES >> 20} MB.")
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise InputError("It is compressed by a method that no bundle uses.")
    for name, count in Counter(member.filename for member in members).items():
        if count > 1:  # Another program might show the one that was not checked.
            raise InputError(f"It holds {name!r:.80} more than once.")


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        # Without a size, zipfile inflates up to a gigabyte before it heeds the declared one.
        return stream.read(member.file_size + 1)
