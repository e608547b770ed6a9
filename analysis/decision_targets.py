"""The results that a decision is about: a laboratory, a cell, a sample or one result."""

from collections import Counter
from collections.abc import Collection, Iterable

from ringtrial.engine.data.table import Qualifier, ResultRow, ResultTable
from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.options import Exclusion, covers
from ringtrial.engine.scrutiny.rejected_share import RejectedShare


def rows_of(table: ResultTable, target: Exclusion) -> list[ResultRow]:
    return [row for row in table.rows() if covers(target, row)]


def differ(
    one: ResultTable, other: ResultTable, target: Exclusion, ignoring: Collection[str] = ()
) -> bool:
    """Say whether the target's results were corrected, at any level but those in `ignoring`.

    A new name for the measurand is no change.
    """
    first, second = (
        {row[1:] for row in rows_of(table, target) if row.level not in ignoring}
        for table in (one, other)
    )
    return first != second


def name_of(target: Exclusion, design: str) -> str:
    """Return "laboratory 6, level 5, replicate 2"."""
    titles = (DESIGNS[design].sample_title, DESIGNS[design].replicate_title)
    labels = (target.lab, target.level, target.sample, target.replicate)
    named = zip(("laboratory", "level", *titles), labels, strict=True)
    return ", ".join(f"{str(title).lower()} {label}" for title, label in named if label)


def shares(
    table: ResultTable, technical: Iterable[Exclusion], statistical: Iterable[Exclusion]
) -> dict[str, RejectedShare]:
    """Return what each level loses, if it has any results that are technically sound."""
    unsound, rejected = _by_laboratory(technical), _by_laboratory(statistical)
    sound, removed = Counter[str](), Counter[str]()
    for row in table.rows():
        if row.qualifier == Qualifier.MEASURED and not _among(unsound, row):
            sound[row.level] += 1
            removed[row.level] += _among(rejected, row)
    return {level: RejectedShare(n, statistical=removed[level]) for level, n in sound.items()}


def _by_laboratory(targets: Iterable[Exclusion]) -> dict[str, list[Exclusion]]:
    found: dict[str, list[Exclusion]] = {}
    for target in targets:
        found.setdefault(target.lab, []).append(target)
    return found


def _among(targets: dict[str, list[Exclusion]], row: ResultRow) -> bool:
    return any(covers(target, row) for target in targets.get(row.lab, ()))
