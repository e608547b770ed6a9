"""Tables of what was found and decided (ISO 5725-2, 8.2.12 and 8.7.1 b and c)."""

from collections import Counter
from collections.abc import Sequence

from ringtrial.documents.censored import censored_note
from ringtrial.documents.content import Cell, Table
from ringtrial.documents.facts import Correction, DecisionFacts
from ringtrial.documents.inline_text import capital, literal
from ringtrial.documents.measurand_view import figures, label, labs_cell, level_cell, words
from ringtrial.documents.report.result_history import ResultHistory, Tally
from ringtrial.documents.tables.cells import legend
from ringtrial.documents.tables.scrutiny import (
    name_of_test,
    notes_on,
    statistic_cells,
    statistic_columns,
)
from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.options import Exclusion
from ringtrial.engine.outcome import LevelAnalysis, OutlierTest, ResultStatus
from ringtrial.engine.scrutiny.rejected_share import USUAL_SHARE

NO_REASON = "No reason is on record."


def grounds(decision: DecisionFacts) -> str:
    if not decision.reason:
        return ""
    return f" on {'technical' if decision.technical else 'statistical'} grounds"


def fate(history: ResultHistory, level: LevelAnalysis, test: OutlierTest, lab: str) -> str:
    """Say what became of the results behind a straggler or outlier."""
    target = Exclusion(lab, level.level, test.sample, test.replicate)
    statuses = {result.status for _, result in history.results(target)}
    decisions = history.decisions_on(target)
    partly = ResultStatus.USED in statuses
    if ResultStatus.EXCLUDED in statuses:
        if lab in history.rejected_labs:
            return "excluded with its laboratory"
        why = next((grounds(d) for d in decisions if d.exclude), "")
        return f"partly excluded{why}" if partly else f"excluded{why}"
    if ResultStatus.DISCARDED in statuses:
        return "partly discarded by the procedure" if partly else "discarded by the procedure"
    if ResultStatus.INCOMPLETE in statuses:
        return "left out as incomplete"
    if history.view.estimator.kept_outlier:
        return history.view.estimator.kept_outlier
    return "retained by decision" if any(not d.exclude for d in decisions) else "kept"


def findings(history: ResultHistory, only: str | None = None) -> Table | None:
    """Return every straggler and outlier with what became of it, or only one laboratory's."""
    view, rows, tests, any_later = history.view, [], [], False
    for level in view.levels:
        for test, later in view.flagged(level):
            labs = tuple(lab for lab in test.labs if only in (None, lab))
            if not labs:
                continue
            fates = {lab: fate(history, level, test, lab) for lab in labs}
            outcome = "; ".join(f"{lab}: {became}" for lab, became in fates.items())
            if len(set(fates.values())) == 1:
                outcome = capital(fates[labs[0]])
            tests.append(test)
            any_later = any_later or later
            name = label(f"{name_of_test(view, test)} ‡" if later else name_of_test(view, test))
            figures_ = statistic_cells(view, level, test)
            rows.append(
                [level_cell(level), labs_cell(level, labs), name, *figures_, label(outcome)]
            )
    if not rows:
        return None
    columns = [words("Level"), words("Laboratory"), words("Test"), *statistic_columns(view)]
    marks = legend(view, (cell for row in rows for cell in row))
    if any_later:
        marks += " ‡ Found only after the exclusions."
    notes = [marks, *notes_on(view, tests)]
    columns.append(words("What became of it"))
    return view.table("findings", "Stragglers and outliers", columns, rows, *notes, stubs=2)


def _target_cells(history: ResultHistory, target: Exclusion) -> list[Cell]:
    place = Cell(literal(history.place(target)), lab=target.lab, level=target.level)
    return [Cell(literal(target.lab), lab=target.lab), place]


def _verdict(history: ResultHistory, decision: DecisionFacts) -> str:
    statuses = {result.status for _, result in history.results(decision.target)}
    if not decision.exclude:
        retained = f"Retained{grounds(decision)}" if decision.technical else "Retained"
        overruled = statuses and ResultStatus.USED not in statuses
        return f"{retained} (but rejected on other grounds)" if overruled else retained
    if ResultStatus.USED in statuses:
        return f"Exclusion{grounds(decision)}, not applied to these estimates"
    return f"Excluded{grounds(decision)}"


def decisions(
    history: ResultHistory, chosen: Sequence[DecisionFacts], name: str, caption: str
) -> Table | None:
    rows = [
        [
            *_target_cells(history, d.target),
            label(_verdict(history, d)),
            label(d.reason or NO_REASON),
        ]
        for d in chosen
    ]
    columns = map(words, ("Laboratory", "Results", "Decision", "Reason"))
    return history.view.table(name, caption, columns, rows, stubs=2) if rows else None


def corrections(history: ResultHistory, chosen: Sequence[Correction]) -> Table | None:
    rows = [
        [*_target_cells(history, c.target), *map(label, (c.before, c.after, c.reason))]
        for c in chosen
    ]
    columns = map(words, ("Laboratory", "Result", "Was", "Became", "Reason"))
    note = censored_note(text for each in chosen for text in (each.before, each.after))
    return (
        history.view.table("corrections", "Corrected results", columns, rows, note, stubs=2)
        if rows
        else None
    )


def blank_corrections(histories: Sequence[ResultHistory]) -> Table | None:
    """Return the corrections for measurands that have blanks alone, and so no chapter."""
    first = histories[0]
    alone = {blank.measurand for blank in first.facts.blanks} - {each.name for each in histories}
    chosen = [each for each in first.facts.corrections if each.target.measurand in alone]
    if not (table := corrections(first, chosen)):
        return None
    rows = tuple(
        (label(each.target.measurand or ""), *row)
        for each, row in zip(chosen, table.rows, strict=True)
    )
    caption, columns = literal("Corrected results on blanks"), (words("Measurand"), *table.columns)
    return Table("blank-corrections", caption, columns, rows, notes=table.notes, stubs=3)


def shares(history: ResultHistory) -> Table:
    """Return how many results were rejected at each level, and on what grounds."""
    view, total = history.view, history.total
    unmeasured = [
        Counter(
            "Missing" if q == Qualifier.MISSING else "Censored"
            for q in level.results.qualifier
            if q != Qualifier.MEASURED
        )
        for level in view.levels
    ]
    all_unmeasured = sum(unmeasured, Counter[str]())
    extra = sorted(all_unmeasured)

    def row(head: Cell, tally: Tally, absent: Counter[str]) -> tuple[Cell, ...]:
        counts = [
            *(absent[kind] for kind in extra),
            tally.measured,
            tally.technical,
            tally.statistical,
        ]
        counts += [tally.incomplete, tally.used] if total.incomplete else [tally.used]
        percents = (100 * tally.share(tally.rejected), tally.rejected_share.percent)
        return (head, *map(view.count, counts), *(view.fixed(x, 1) for x in percents))

    other = "Statistical" if all(d.reason for d in history.decisions) else "Other"
    columns = [words("Level"), *map(figures, extra), figures("Measured")]
    columns += [
        figures("Technical", "Rejected, by grounds"),
        figures(other, "Rejected, by grounds"),
    ]
    columns += map(figures, ["In incomplete cells", "Used"] if total.incomplete else ["Used"])
    columns += [figures("All", "Share rejected (%)"), figures(other, "Share rejected (%)")]
    rows = map(row, map(level_cell, view.levels), history.tallies, unmeasured)
    foot = [row(label("All"), total, all_unmeasured)] if len(view.levels) > 1 else []
    note = (
        "Shares are of the measured results, the last after taking away those rejected on technical"
        " grounds."
        if total.technical
        else "Shares are of the measured results."
    )
    usual = view.numbers.percent(float(USUAL_SHARE))
    note += f" It is usual to reject no more than 2/9 ({usual}) of a level on statistical grounds."
    return view.table("shares", "Results used and rejected", columns, rows, note, foot=foot)
