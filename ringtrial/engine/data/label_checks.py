"""Catching a mistyped exclusion or reference, which an analysis would pass over."""

from collections.abc import Iterator

from ringtrial.engine.data.arrangement import Arrangement, LabelColumn
from ringtrial.engine.data.table import ResultTable
from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.errors import InputError
from ringtrial.engine.options import Options
from ringtrial.engine.wording import listing


def require_matches(table: ResultTable, options: Options) -> None:
    """Raise `InputError` unless every exclusion and reference names something in the table."""
    if options.exclusions or options.references:
        problems = list(_problems(Arrangement(table, DESIGNS[options.design]), options))
        if problems:
            raise InputError(*problems)


def _problems(results: Arrangement, options: Options) -> Iterator[str]:
    for exclusion in options.exclusions:
        if not len(results.matching(exclusion)):
            named = ", ".join(
                f"{'laboratory' if key == 'lab' else key} “{label}”"
                for key, label in vars(exclusion).items()
                if label is not None
            )
            hints = [
                _hint("laboratories", results.lab, exclusion.lab),
                _hint("levels", results.level, exclusion.level),
                _hint("measurands", results.measurand, exclusion.measurand),
            ]
            yield f"There are no results to exclude for {named}.{''.join(hints)}"
    first = results.levels.first
    levels = {*zip(results.measurand[first], results.level[first], strict=True)}
    levels |= {(None, level) for _, level in levels}
    given = set()
    for reference in options.references:
        key = reference.measurand, reference.level
        named = f"level “{reference.level}”" + (f" of “{key[0]}”" if key[0] is not None else "")
        if key not in levels:
            hint = _hint("levels", results.level, key[1]) + _hint(
                "measurands", results.measurand, key[0]
            )
            yield f"A reference value is given for {named}, which has no results.{hint}"
        elif key in given:
            yield f"Two reference values are given for {named}. Give one."
        given.add(key)


def _hint(plural: str, column: LabelColumn, label: str | None) -> str:
    if label is None or label in column.labels:
        return ""
    return f" The {plural} are {listing(column.labels)}."
