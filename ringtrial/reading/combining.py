"""Combining the results of several sheets or files into one table."""

from collections import Counter
from itertools import chain

from ringtrial.engine.data.table import Qualifier, ResultTable
from ringtrial.engine.messages import Message, MessageTemplate
from ringtrial.reading import limits
from ringtrial.reading.columns.layout import name_columns
from ringtrial.reading.locations import JoinedLocations
from ringtrial.reading.outcome import ColumnRole, ReadError, Reading
from ringtrial.reading.remedies import ROLE_TITLES
from ringtrial.reading.request import ReadRequest
from ringtrial.reading.typography import listing, quote
from ringtrial.reading.values.units import unit_key

_COLUMNS = ("measurand", "lab", "level", "sample", "replicate", "value", "qualifier")

_IN_SOME = MessageTemplate("reading.in_some_tables", "In {tables}: {warning}")
_UNSHARED = MessageTemplate(
    "reading.unshared_labels",
    "Only {table} has the {role} {labels}. Check that all the laboratories use the same names.",
)


def combine(parts: dict[str, Reading], request: ReadRequest) -> Reading:
    """Join the tables. `parts` is keyed by how messages name each, such as “sheet “Pb””."""
    readings = list(parts.values())
    _require_same_labels(parts)
    _refuse_overlap(parts, request)
    columns = {name: list(chain(*(getattr(r.table, name) for r in readings))) for name in _COLUMNS}
    table = ResultTable(**columns, units=_units(parts))
    for role in (ColumnRole.LAB, ColumnRole.LEVEL, ColumnRole.MEASURAND):
        limits.check_labels(role.plural, len(set(getattr(table, role))))
    return Reading(
        table,
        (*_warnings(parts), *_unshared_label_warnings(parts)),
        list(chain(*(reading.texts for reading in readings))),
        JoinedLocations({name: part.locations for name, part in parts.items()}),
        list(chain(*(reading.codes for reading in readings))),
        tuple(reading.understanding for reading in readings),
    )


def _require_same_labels(parts: dict[str, Reading]) -> None:
    for role in (ColumnRole.LEVEL, ColumnRole.MEASURAND):
        having = [name for name, part in parts.items() if role in part.understanding.roles]
        if not having or not (lacking := [name for name in parts if name not in having]):
            continue
        odd = parts[having[0]].understanding
        across = [column.index for column in odd.columns if role in column.labels]
        if across and len(having) <= len(lacking):
            columns = name_columns(across, [column.heading for column in odd.columns])
            raise ReadError(
                f"In {having[0]}, {columns} were taken for different {role.plural}, but there are "
                f"none in {listing(lacking)}. Say which of those columns hold results, and what the "
                "others hold."
                if across[1:]
                else f"In {having[0]}, {columns} was taken for a {role.noun}, but there is none in "
                f"{listing(lacking)}. Say what each column holds.",
                understanding=odd,
                choice="columns",
                columns=across,
            )
        fewer = min(lacking, having, key=len)
        raise ReadError(
            f"The {role.noun} is given in {having[0]}, but not in {listing(lacking)}. Give it in "
            "all or in none, or say what each column holds.",
            understanding=parts[fewer[0]].understanding,
            choice="columns",
        )


def _refuse_overlap(parts: dict[str, Reading], request: ReadRequest) -> None:
    """Keep two files from being pooled as one laboratory's repeats."""
    seen: dict[tuple[str, ...], str] = {}
    for name, part in parts.items():
        table, roles = part.table, part.understanding.roles
        within = [table.sample, table.replicate] if _numbers_replicates(part) else [table.sample]
        keys = zip(table.measurand, table.lab, table.level, part.codes, *within, strict=True)
        for key, qualifier in zip(keys, table.qualifier, strict=True):
            if qualifier is Qualifier.MISSING or (first := seen.setdefault(key, name)) == name:
                continue
            role = next(
                (r for r in (ColumnRole.MEASURAND, ColumnRole.LEVEL) if r not in roles), None
            )
            remedy = "Leave one of the two out, or correct its labels."
            by_lab = ColumnRole.LAB in part.understanding.given
            if role and not (request.choices.sheets_are or by_lab):
                choose = request.interface.choose("sheets_are", role.value, ROLE_TITLES[role])
                remedy = f"If each file is another {role.noun}, {choose}."
            raise ReadError(
                f"Both {first} and {name} have results of laboratory {quote(key[1])} at level "
                f"{quote(key[2])}. {remedy}",
                understanding=part.understanding,
                choice="sheets_are",
            )


def _numbers_replicates(part: Reading) -> bool:
    return ColumnRole.REPLICATE in part.understanding.given


def _units(parts: dict[str, Reading]) -> dict[str, str]:
    first: dict[str, tuple[str, str]] = {}
    for name, part in parts.items():
        for measurand, unit in part.table.units.items():
            known, where = first.setdefault(measurand, (unit, name))
            if unit_key(unit) != unit_key(known):
                subject = f"The unit of {quote(measurand)}" if measurand else "The unit"
                raise ReadError(
                    f"{subject} is {quote(known)} in {where}, but {quote(unit)} in {name}. Convert "
                    "the results to one unit.",
                    understanding=part.understanding,
                )
    return {measurand: unit for measurand, (unit, _) in first.items()}


def _warnings(parts: dict[str, Reading]) -> list[Message]:
    """Merge the parts' warnings, giving each once with the parts that it applies to."""
    where: dict[Message, list[str]] = {}
    for name, part in parts.items():
        for warning in part.warnings:
            where.setdefault(warning, []).append(name)
    return [
        _IN_SOME(tables=listing(names, most=3), warning=warning)
        if len(names) < len(parts)
        else warning
        for warning, names in where.items()
    ]


def _unshared_label_warnings(parts: dict[str, Reading]) -> list[Message]:
    """Point out a laboratory that has its own name for a level or a measurand."""
    warnings = []
    for role in (ColumnRole.LEVEL, ColumnRole.MEASURAND) if len(parts) > 2 else ():
        labels = {name: dict.fromkeys(getattr(part.table, role)) for name, part in parts.items()}
        counts = Counter(chain(*labels.values()))
        for name, part in parts.items():
            own = [quote(label) for label in labels[name] if counts[label] == 1]
            given = part.understanding.given
            if own and ColumnRole.LAB in given and role not in given:
                noun = role.noun if len(own) == 1 else role.plural
                warnings.append(_UNSHARED(table=name, role=noun, labels=listing(own)))
    return warnings[:10]
