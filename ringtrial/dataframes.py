"""The Python interface: a DataFrame of results in, DataFrames of statistics out."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal, InvalidOperation
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ringtrial import engine
from ringtrial.engine import Exclusion, Options, Reference
from ringtrial.engine.data.label_checks import require_matches
from ringtrial.engine.errors import InputError
from ringtrial.engine.outcome import AnalysedResult, Analysis, LevelAnalysis, OutlierTest, limit
from ringtrial.reading import InputFile, ReadOptions, ReadRequest
from ringtrial.reading.design_hint import read_in_design
from ringtrial.reading.files import load
from ringtrial.reading.remedies import PYTHON
from ringtrial.reading.summary import as_data

Rows = Iterator[dict[str, Any]]
Label = str | int | float
FilePath = str | PathLike[str]

_OPTIONAL_FIGURES = (
    "s_H", "mean_difference", "cv_R", "aimed_cv_R", "max_cv_R", "bias", "bias_half_width", "biased",
    "h_critical", "k_critical", "horwitz_cv_R", "horrat", "thompson_cv_R", "thompson_horrat",
)  # fmt: skip


def analyse(
    results: pd.DataFrame | FilePath | Iterable[FilePath],
    *,
    design: str = Options.design,
    estimator: str = Options.estimator,
    outliers: str = Options.outliers,
    exclude: Iterable[Label | Exclusion] = (),
    references: Mapping[Label, float] | Iterable[Reference] = (),
    incomplete_cells: str = Options.incomplete_cells,
    negative_variance: str = Options.negative_variance,
    mass_fraction: float | None = None,
    columns: Mapping[Any, str] | None = None,
    columns_are: str | None = None,
    sheets_are: str | None = None,
    sheet: str | Sequence[str] | None = None,
    header_row: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> "Statistics":
    """Analyse a DataFrame, a file or several files, as `ringtrial analyse` does.

    `exclude` takes laboratories' labels and `Exclusion`s; `references`, values by level or
    `Reference`s. `columns` gives roles by heading or letter; it and the arguments after it overrule
    how the results are read. Raises `InputError` for input that cannot be used; a DataFrame's
    headings count as row 1.
    """
    if isinstance(exclude, Label | Exclusion):
        exclude = [exclude]
    if isinstance(references, Mapping):
        references = [Reference(*pair) for pair in references.items()]
    options = Options(
        design=design,
        estimator=estimator,
        outliers=outliers,
        exclusions=tuple(map(_exclusion, exclude)),
        references=tuple(map(_reference, references)),
        incomplete_cells=incomplete_cells,
        negative_variance=negative_variance,
        mass_fraction=None if mass_fraction is None else _fraction(mass_fraction),
    )
    sheets = [sheet] if isinstance(sheet, str) else list(sheet or ())
    read_options = ReadOptions(
        sheet=sheets[-1] if sheets else None,
        sheets=sheets,
        sheets_are=sheets_are,
        header_row=header_row,
        columns={_text(name): role for name, role in (columns or {}).items()},
        columns_are=columns_are,
        decimal=decimal,
        encoding=encoding,
    )
    if isinstance(results, pd.DataFrame):
        files = [InputFile("", _as_csv(results, decimal))]
        read_options = replace(read_options, decimal=decimal or "point", encoding=None)
    else:
        files = load(_paths(results))
    reading = read_in_design(files, ReadRequest(design, choices=read_options, interface=PYTHON))
    require_matches(reading.table, options)
    analysis = engine.analyse(reading.table, options)
    return Statistics(analysis, (*reading.warnings, *analysis.warnings), as_data(reading))


def _as_csv(results: pd.DataFrame, decimal: str | None) -> bytes:
    """An index counts as a column if it has a name, or holds text as the laboratories' names do."""
    index = any(results.index.names) or results.index.inferred_type == "string"
    mark = "," if decimal == "comma" else "."
    return results.to_csv(index=index, float_format=lambda x: _text(x).replace(".", mark)).encode()


def _paths(given: Any) -> list[Path]:
    single = isinstance(given, str | PathLike) or not isinstance(given, Iterable)
    paths = [given] if single else [*given]
    valid = paths and all(isinstance(path, str | PathLike) for path in paths)
    if isinstance(given, Mapping) or not valid:
        raise InputError(
            "The results must be a DataFrame, the path of a file, or a list of paths, not this "
            f"{type(given).__name__}."
        )
    return list(map(Path, paths))


@dataclass(frozen=True, repr=False)
class Statistics:
    """An analysis. In its DataFrames, what cannot be estimated is missing."""

    _analysis: Analysis
    warnings: tuple[str, ...]
    reading: dict[str, Any] = field(default_factory=dict)  # how the results were understood

    def precision(self) -> pd.DataFrame:
        """Return a row for each level: p, mean, standard deviations, limits and intervals."""
        frame = self._by_level(_precision)
        return frame.drop(columns=[name for name in _OPTIONAL_FIGURES if frame[name].isna().all()])

    def mandel(self) -> pd.DataFrame:
        """Return a row for each entry of each series, with its h or k and their indicators."""
        return self._by_level(_mandel, "on statistic lab sample n value mandel status")

    def tests(self) -> pd.DataFrame:
        """Return a row for each outlier test, in the order run."""
        names = " ".join(each.name for each in fields(OutlierTest))
        return self._by_level(lambda level: map(vars, level.tests), names)

    def anova(self) -> pd.DataFrame:
        """Return a row for each source of variation at each level, under the classical estimator."""
        return self._by_level(_anova, "source df sum_of_squares mean_square component")

    def results(self) -> pd.DataFrame:
        """Return a row for each result, saying whether it was used and, if not, why."""
        frame = self._by_level(lambda level: map(AnalysedResult._asdict, level.results))
        return frame.astype({"value": float, "qualifier": str, "status": str})

    def fits(self) -> pd.DataFrame:
        """Return a row for each relationship fitted to each standard deviation."""
        rows = [
            {"measurand": measurand.name, "quantity": quantity} | fit.to_dict()
            for measurand in self._analysis.measurands
            for quantity, fits in measurand.fits.items()
            for fit in fits.values()
        ]
        names = "measurand quantity relationship s a b a2 b2 c d correlation admissible reason"
        return pd.DataFrame(rows, columns=names.split())

    def to_dict(self) -> dict[str, Any]:
        """Return everything, as `ringtrial analyse --format json` prints it."""
        return {"reading": self.reading} | self._analysis.to_dict()

    def __repr__(self) -> str:
        from ringtrial.documents.command_output import describe

        text = describe(self._analysis, source=self.reading.get("summary", ()))
        return "\n".join([text, *(f"Warning: {w}" for w in self.warnings)])

    def _by_level(self, rows: Callable[[LevelAnalysis], Rows], names: str = "") -> pd.DataFrame:
        """`names` are the columns to show even when there are no rows."""
        records = [
            {"measurand": measurand.name, "level": level.level} | row
            for measurand in self._analysis.measurands
            for level in measurand.levels
            for row in rows(level)
        ]
        return pd.DataFrame(
            records, columns=None if records else f"measurand level {names}".split()
        )


def _precision(level: LevelAnalysis) -> Rows:
    figures = {"mean": level.mean, **level.deviations, "s_L": level.s_L}
    figures |= {
        name.replace("s_I", "R_w").removeprefix("s_"): limit(s)
        for name, s in level.deviations.items()
    }
    for name, interval in level.intervals.items():
        figures[f"{name}_low"], figures[f"{name}_high"] = interval or (None, None)
    figures |= {name: getattr(level, name) for name in _OPTIONAL_FIGURES}
    yield {"p": level.p} | {name: _number(x) for name, x in figures.items()}


def _mandel(level: LevelAnalysis) -> Rows:
    for series in level.series:
        indicators = {
            "indicator_5": _number(series.indicator_5),
            "indicator_1": _number(series.indicator_1),
        }
        for entry in series.entries:
            shown = entry._asdict() | {"mandel": _number(entry.mandel), "status": str(entry.status)}
            yield {"on": series.name, "statistic": series.statistic} | shown | indicators


def _anova(level: LevelAnalysis) -> Rows:
    for row, component in zip(level.anova, level.components, strict=False):
        yield {
            "source": row.source,
            "df": row.df,
            "sum_of_squares": row.sum_of_squares,
            "mean_square": _number(row.mean_square),
            "component": _number(component.variance),
        }


def _number(x: float | None) -> float:
    """Keep a column numeric even where nothing in it could be estimated."""
    return float("nan") if x is None else x


def _text(x: object) -> str:
    """Write a number as it was typed: pandas holds the label 1 as 1.0 beside a missing one."""
    return x if isinstance(x, str) else str(x).removesuffix(".0")


def _exclusion(given: Label | Exclusion) -> Exclusion:
    if not isinstance(given, Exclusion):
        return Exclusion(_text(given))
    return replace(given, **{key: _text(x) for key, x in vars(given).items() if x is not None})


def _fraction(given: float) -> Decimal:
    try:
        return Decimal(str(given))
    except InvalidOperation:
        raise InputError("The mass fraction must be a number, such as 0.01 for per cent.") from None


def _reference(given: Reference) -> Reference:
    try:
        value, uncertainty = (Decimal(str(x)) for x in (given.value, given.uncertainty or 0))
    except InvalidOperation:
        raise InputError(f"The reference for level {given.level} must be a number.") from None
    return Reference(_text(given.level), value, uncertainty or None, given.measurand)
