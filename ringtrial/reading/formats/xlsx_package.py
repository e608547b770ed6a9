"""Where the parts of an xlsx package are, whatever they are called (ECMA-376, part 2)."""

import posixpath
from typing import NamedTuple
from urllib.parse import unquote

from ringtrial.reading import limits
from ringtrial.reading.formats.zipped_xml import Archive

_USUAL = "xl/workbook.xml"


class PackagePart(NamedTuple):
    kind: str  # the last word of its relationship's type, in lower case
    path: str


def find_workbook(archive: Archive) -> str | None:
    """Return the path of the workbook's main part; None if the package is something else."""
    for kind, path in related_parts(archive, "").values():
        if kind == "officedocument" and _is_workbook(archive, path):
            return path
    for _, attributes in archive.tags("[Content_Types].xml"):
        if attributes.get("ContentType", "").endswith(".main+xml"):
            path = _resolve(archive, "", attributes.get("PartName", ""))
            return path if _is_workbook(archive, path) else _usual(archive)
    return _usual(archive)


def related_parts(archive: Archive, source: str) -> dict[str, PackagePart]:
    """Return the parts that the part at `source` refers to, by the relationship's id."""
    folder, name = posixpath.split(source)
    parts = {}
    budget = limits.Budget()
    for tag, attributes in archive.tags(posixpath.join(folder, "_rels", f"{name}.rels")):
        if tag == "Relationship":
            budget.spend(rows=1, characters=sum(map(len, attributes.values())))
            kind = attributes.get("Type", "").rpartition("/")[2].lower()
            path = _resolve(archive, folder, attributes.get("Target", ""))
            parts[attributes.get("Id", "")] = PackagePart(kind, path)
    return parts


def _usual(archive: Archive) -> str | None:
    return _USUAL if _USUAL in archive else None


def _is_workbook(archive: Archive, path: str) -> bool:
    binary = path.lower().endswith(".bin")
    return not binary and next(archive.tags(path), ("", {}))[0] == "workbook"


def _resolve(archive: Archive, folder: str, target: str) -> str:
    """Follow a target, which may be percent-encoded, or start at the root without saying so."""
    paths = [
        posixpath.normpath(posixpath.join("/", start, spelling.replace("\\", "/"))).lstrip("/")
        for start in (folder, "")
        for spelling in (target, unquote(target))
    ]
    return next((path for path in paths if path in archive), paths[0])
