"""The tables of ISO/TR 21074."""

from collections.abc import Callable

from ringtrial.documents.content import Cell, Table, TableColumn, Text
from ringtrial.documents.inline_text import joined, literal, phrase, symbol, with_symbols
from ringtrial.documents.measurand_view import MeasurandView, figures, label, words
from ringtrial.documents.numbers import ABSENT
from ringtrial.documents.tables.cells import series_name
from ringtrial.documents.tables.estimates import Reading, by_level, deviation_reading, mean_column
from ringtrial.engine.outcome import LevelAnalysis, ResultStatus

_CV = phrase("$CV_R$ (%)")
_CV_HEADS = {"cv_R": "Found", "aimed_cv_R": "Aimed", "max_cv_R": "Maximum"}
_VERDICTS = {"adopt": "Adopt", "consider": "For the panel to judge", "reject": "Reject"}


def _cv(view: MeasurandView, name: str) -> Reading:
    return lambda level: view.significant(getattr(level, name))


def _outliers(view: MeasurandView, name: str) -> Reading:
    def read(level: LevelAnalysis) -> Cell:
        made = (*(test for test, _ in view.flagged(level)), *level.tests)
        tests = [t for t in made if t.on == name and t.test != "grubbs_within"]
        found = (lab for t in tests if t.verdict == "outlier" for lab in t.labs)
        text = joined([f"{lab}**" for lab in dict.fromkeys(found)], ", ")
        return Cell(text or literal("None" if tests else ABSENT), level=level.level)

    return read


def tr21074_summary(view: MeasurandView) -> Table | None:
    """Return the statistical results with a column for each level, as in its table 2."""
    if not view.result.options.evaluated_by_tr21074:
        return None

    def discarded(level: LevelAnalysis) -> Cell:
        gone = (ResultStatus.DISCARDED, ResultStatus.EXCLUDED)
        return view.count(len({r.lab for r in level.results if r.status in gone}))

    spreads = [name for name, (_, statistic) in view.series.items() if statistic == "k"]
    locations = [name for name in view.series if name not in spreads]
    tested = {("Cochran", f"C{i + 1}"): name for i, name in enumerate(spreads)}
    tested |= {("Grubbs", f"G{i + 1}" if i else "G"): name for i, name in enumerate(locations)}
    lines: list[tuple[str | Text, Callable[[LevelAnalysis], Cell]]] = [
        *((", ".join(title), _outliers(view, name)) for title, name in tested.items()),
        ("Cells discarded", discarded),
        (mean_column(view)[0].head, mean_column(view)[1]),
    ]
    for as_limit in (False, True):
        for quantity in view.quantities:
            head = view.with_unit(view.symbol(quantity, limit=as_limit))
            lines.append((head, deviation_reading(view, quantity, as_limit=as_limit)))
    lines += [(joined([head, _CV]), _cv(view, name)) for name, head in _CV_HEADS.items()]
    if any(level.biased is not None for level in view.levels):
        verdicts = {True: "Yes", False: "No", None: ABSENT}
        lines.append(("Significant bias", lambda level: label(verdicts[level.biased])))
    columns = [words("Quantity"), *(figures(level.level, "Level") for level in view.levels)]
    rows = ([label(head), *map(read, view.levels)] for head, read in lines)
    key = " ".join(f"{s}: {series_name(view, name)}." for (_, s), name in tested.items())
    note = f"** The laboratory that the test finds to be an outlier. {key}"
    return view.table("tr21074", "Statistical results by ISO/TR 21074", columns, rows, note)


def cv_verdicts(view: MeasurandView) -> Table | None:
    """Return each level's coefficient of variation against the aimed and maximum ones."""
    if not any(level.cv_verdict for level in view.levels):
        return None
    parts: list[tuple[TableColumn, Reading]] = [mean_column(view)]
    parts += [(figures(head, _CV, step="cv"), _cv(view, name)) for name, head in _CV_HEADS.items()]
    parts.append(
        (words("Advice"), lambda level: label(_VERDICTS.get(level.cv_verdict or "", ABSENT)))
    )
    note = "The aimed and maximum values (ISO/TR 21074, 6.5) assume a level in per cent by mass."
    return by_level(view, "cv", "Coefficient of variation of reproducibility", parts, note)


def smoothed(view: MeasurandView) -> Table | None:
    """Return the smoothed limits across the scope, as in its table 3."""
    smoothing = view.result.tr21074
    if not smoothing or not smoothing.rows:
        return None
    limits = view.with_unit("Limit")
    columns = [figures(view.with_unit(symbol("m")))]
    columns += [figures(view.symbol(quantity, limit=True), limits) for quantity in view.quantities]
    columns += [figures("Smoothed" if n == "cv_R" else head, _CV) for n, head in _CV_HEADS.items()]
    rows = [
        [
            *map(view.significant, (row.m, row.r, *row.R_w, row.R)),
            *(view.significant(getattr(row, name)) for name in _CV_HEADS),
        ]
        for row in smoothing.rows
    ]
    if any(row.note for row in smoothing.rows):
        columns.append(words("Note"))
        for cells, row in zip(rows, smoothing.rows, strict=True):
            cells.append(label(with_symbols(row.note)))
    notes = [
        phrase(
            "{limit} correlates too weakly with the level for a line, so the permissible tolerance"
            " stands for it (ISO/TR 21074, 6.6.5).",
            limit=view.symbol(each.quantity, limit=True),
        )
        for each in smoothing.smoothings
        if each.tolerance is not None
    ]
    return view.table("smoothed", "Smoothed limits across the scope", columns, rows, *notes)
