"""Merging two people's changes to a table, cell by cell. A row is known by its id."""

from collections.abc import Iterable, Mapping

from accounts.conflicts import EditConflict
from ringtrial.reading.typography import quote

Texts = dict[str, str]  # a row's id, label and cells
REMOVED = "(removed)"


def merge_rows(
    opened: list[Texts],
    typed: list[Texts],
    saved: list[Texts],
    *,
    titles: Mapping[str, str],
    noun: str,
    fixed: bool,
) -> tuple[list[Texts], list[EditConflict]]:
    """Return the rows with both people's changes. Where these conflict, the typed one stands."""
    first = next(iter(titles))
    before, now = ({row["id"]: row for row in rows} for rows in (opened, saved))
    added = {row[first]: row["id"] for row in saved if row["id"] not in before}

    def called(row: Texts) -> str:
        return f"{noun.capitalize()} {quote(row['label'] or row[first])}"

    def cells(row: Texts) -> str:
        return " · ".join(filter(None, (row[name] for name in titles)))

    merged, conflicts = [], []
    for typed_row in typed:
        row = typed_row | {
            "id": typed_row["id"] or added.pop(typed_row[first], "")
        }  # Both may have added it.
        old, theirs = before.get(row["id"]), now.get(row["id"])
        if theirs:
            for name, title in titles.items():
                was = old[name] if old else ""
                if row[name] == was:
                    row[name] = theirs[name]
                elif theirs[name] not in (was, row[name]):
                    label = f"{called(theirs)}, {title.lower()}"
                    conflicts.append(EditConflict(label, theirs[name], row[name]))
            merged.append(row | {"label": theirs["label"]})
        elif not old:
            merged.append(row)
        elif cells(row) != cells(old):
            conflicts.append(EditConflict(called(old), REMOVED, cells(row)))
            if not fixed:
                merged.append(row | {"id": ""})

    place = 0
    for theirs in saved:
        ids = [row["id"] for row in merged]
        if theirs["id"] in ids:
            place = ids.index(theirs["id"]) + 1
        elif theirs["id"] not in before:
            merged.insert(place, theirs)
            place += 1
        elif cells(theirs) != cells(before[theirs["id"]]):
            conflicts.append(EditConflict(called(theirs), cells(theirs), REMOVED))

    common = before.keys() & now.keys() & {row["id"] for row in merged}

    def order(rows: Iterable[Texts]) -> list[str]:
        return [row["id"] for row in rows if row["id"] in common]

    if order(typed) == order(opened):
        rank = {key: number for number, key in enumerate(now)}
        moved = iter(sorted((r for r in merged if r["id"] in now), key=lambda r: rank[r["id"]]))
        merged = [next(moved) if row["id"] in now else row for row in merged]
    elif order(saved) not in (order(opened), order(typed)):
        names = (", ".join(row[first] for row in rows) for rows in (saved, merged))
        conflicts.append(EditConflict("Order", *names))
    return merged, conflicts
