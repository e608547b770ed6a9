"""Removing rows of means, sums and the like. The numbers decide: a laboratory may be “Total”."""

import re
from collections import Counter, defaultdict
from enum import Enum, auto
from functools import cached_property

from ringtrial.engine.messages import MessageTemplate
from ringtrial.reading.columns.layout import ColumnLayout
from ringtrial.reading.headings.statistic_names import (
    Statistic,
    may_be_level,
    may_be_name,
    statistic_of,
)
from ringtrial.reading.messages import ReadMessages
from ringtrial.reading.outcome import ColumnRole
from ringtrial.reading.rows.comparisons import Rows, chance_of
from ringtrial.reading.rows.records import Records
from ringtrial.reading.typography import listing, quote

_MOST_NAMED = 50  # labels; a table with more has one for each laboratory, such as “Mean of lab 3”
_LAST = 4  # laboratories' labels that may be statistics, however usual they look
_ODD = 16  # unusual labels that are looked at in one column
_UNLIKELY = 0.01  # that results equal a statistic of the others
_Label = tuple[ColumnRole, str]

_KEPT = MessageTemplate(
    "reading.possible_statistic",
    "{label} in {row} was read as a {role}. If it is a statistic, remove the row.",
)
_SKIPPED = MessageTemplate(
    "reading.statistic_rows",
    "Skipped row {rows}: statistics, not results.",
    "Skipped rows {rows}: statistics, not results.",
)


class _Verdict(Enum):
    RESULTS = auto()
    PROBABLY_RESULTS = auto()
    UNCLEAR = auto()
    STATISTIC = auto()


def remove_statistics(layout: ColumnLayout, records: Records, messages: ReadMessages) -> None:
    classifier = _LabelClassifier(layout, records)
    labels = sorted((classifier.named | classifier.odd).items(), key=lambda item: item[1][0])
    for count, ((role, label), rows) in enumerate(labels):
        if (role, label) in classifier.odd:
            verdict = classifier.classify_odd(role, label, rows)
        elif count < _MOST_NAMED or may_be_name(label):
            verdict = classifier.classify_named(role, label, rows)
        else:
            verdict = _Verdict.STATISTIC
        classifier.record_verdict(label, rows, verdict)
        row = messages.name_row(records.numbers[rows[0]])
        noun, plural = messages.interface.noun(role), messages.interface.plural(role)
        if verdict is _Verdict.UNCLEAR:
            messages.add_error(
                f"{quote(label)} in {row} may be a {noun}, or a statistic of the results: its "
                f"numbers do not settle that. Label it as the other {plural} are, or remove the row."
            )
        elif verdict is _Verdict.PROBABLY_RESULTS:
            messages.warnings.append(_KEPT(label=quote(label), row=row, role=noun))
        for record in rows if verdict is not _Verdict.STATISTIC else ():
            if suspect := records.suspects.get(record):
                records.length_check.check(records.numbers[record], suspect.row)
    _warn(classifier.skipped, messages)
    if classifier.removed:
        records.remove(classifier.removed)


def _warn(skipped: dict[int, str], messages: ReadMessages) -> None:
    rows = []
    for number, label in sorted(skipped.items()):
        messages.skip_row(number, "statistic")
        rows.append(f"{number} ({quote(label)})" if label else str(number))
    if rows:
        messages.warnings.append(_SKIPPED(rows=listing(rows), count=len(rows)))


def _pattern(label: str) -> str:
    """Classify a label as numbered, as a short code or as a word."""
    if re.fullmatch(r"[^\W\d]*[ _.#-]{0,2}\d+(?:[_.-]\d+)*[ _-]?[A-Za-z]?", label):
        return "word" if re.fullmatch(r"\d\.\d s|[23] ?s", label) else "numbered"
    code = re.fullmatch(r"(\w+[ _-])?(?:[A-Za-z]{1,2}|[IV]+)", label)
    return f"code {code[1] or ''}" if code else "word"


class _LabelClassifier:
    """Tells results from statistics, for labels `named` like a statistic or `odd` among the rest."""

    def __init__(self, layout: ColumnLayout, records: Records) -> None:
        self._records, self._rows = records, Rows(layout, records)
        self.removed: set[int] = set()
        self.skipped = dict(records.statistics)  # labels, by the number of the row
        self.named: dict[_Label, list[int]] = defaultdict(list)
        for record, suspect in records.suspects.items():
            self.named[suspect.role, suspect.label].append(record)
        self.odd: dict[_Label, list[int]] = defaultdict(list)
        exempt = {ColumnRole.UNIT, ColumnRole.CODE, ColumnRole.MEASURAND}
        for role in records.labels.keys() - exempt:
            odd = self._odd_labels(role)
            for record, label in enumerate(self._rows.labels[role]) if odd else ():
                own = records.suspects.get(record)
                if label in odd and (
                    own is None or (role is ColumnRole.LAB and own.role is not role)
                ):
                    self.odd[role, label].append(record)
        laboratories = (rows for (role, _), rows in self.odd.items() if role is ColumnRole.LAB)
        self._rows.doubtful = set(records.suspects).union(*laboratories)

    def _odd_labels(self, role: ColumnRole) -> set[str]:
        column = self._records.labels[role]
        labels = [label for label in dict.fromkeys(column) if label]
        unnamed = {label for label in labels if (role, label) not in self.named}
        if role is not ColumnRole.LAB:
            words = [label for label in labels if label in unnamed and _pattern(label) == "word"]
            return set(words[:_ODD]) if len(unnamed) - len(words) > 1 else set()
        if not labels:
            return set()
        if self._usual_pattern != "word":
            return unnamed & set([x for x in labels if _pattern(x) != self._usual_pattern][-_ODD:])
        means = (
            at
            for at, x in enumerate(labels)
            if statistic_of(x) is Statistic.CENTRE and not may_be_name(x)
        )
        start = max(4, len(labels) - _ODD, min(next(means, len(labels)), len(labels) - _LAST))
        commonest = [label for label, _ in Counter(column).most_common(2)]
        return unnamed & {*labels[start:], *filter(self._has_extra_rows, commonest)}

    def _has_extra_rows(self, lab: str) -> bool:
        return self._sizes[lab] > self._usual_rows

    def record_verdict(self, label: str, rows: list[int], verdict: _Verdict) -> None:
        if verdict is _Verdict.STATISTIC:
            self.removed.update(rows)
            self._rows.doubtful.update(rows)
            self.skipped |= {self._records.numbers[record]: label for record in rows}
        else:
            self._rows.doubtful -= set(rows) - self.removed

    def classify_named(self, role: ColumnRole, label: str, rows: list[int]) -> _Verdict:
        kind = statistic_of(label) or Statistic.SPREAD
        comparisons = list(self._rows.comparisons(role, rows))
        chance = chance_of(comparisons, kind, share=1 if kind is Statistic.EXTREME else 2 / 3)
        if role is not ColumnRole.LAB:
            measured = role is ColumnRole.MEASURAND and kind is not Statistic.CENTRE  # as a range
            possible = measured or may_be_level(label) or may_be_name(label)
            computed = chance is not None and len(comparisons) > 2
            return _Verdict.RESULTS if possible and not computed else _Verdict.STATISTIC
        if self._lacks_labels(rows):
            return _Verdict.STATISTIC
        laboratory = _Verdict.PROBABLY_RESULTS if len(label) > 3 else _Verdict.RESULTS
        plain_mean = kind is Statistic.CENTRE and not may_be_name(label) and len(label) > 2
        if self._stands_inside(rows):
            exact = chance_of(comparisons, kind, share=1) or 1
            if chance is not None and (plain_mean or exact < _UNLIKELY**2):
                return _Verdict.STATISTIC
            return _Verdict.UNCLEAR if chance is not None and chance < _UNLIKELY else laboratory
        if chance is not None:
            extremes = sum(statistic_of(name) is Statistic.EXTREME for _, name in self.named)
            lone = kind is Statistic.EXTREME and extremes == 1 and not self._statistic_above(rows)
            sure = chance < _UNLIKELY**2 or not (may_be_name(label) or lone)
            return _Verdict.STATISTIC if sure else _Verdict.UNCLEAR
        if (
            plain_mean
            or self._statistic_above(rows)
            or not all(c.is_plausible for c in comparisons)
        ):
            return _Verdict.STATISTIC  # such as a robust mean, or an assigned value
        if kind is Statistic.TOTAL and (chance := chance_of(comparisons, Statistic.CENTRE)):
            return _Verdict.STATISTIC if chance < _UNLIKELY else _Verdict.UNCLEAR
        central = kind is Statistic.CENTRE and all(each.is_central for each in comparisons)
        return _Verdict.UNCLEAR if central and len(label) > 2 else laboratory

    def classify_odd(self, role: ColumnRole, label: str, rows: list[int]) -> _Verdict:
        chance = self._chance_alone(role, rows)
        if role is ColumnRole.LAB:
            return self._classify_laboratory(rows, chance)
        if chance < _UNLIKELY ** (3 if role is ColumnRole.LEVEL else 1):
            return _Verdict.STATISTIC
        if role is ColumnRole.LEVEL or len(rows) < 3:
            return _Verdict.RESULTS
        comparisons = list(self._rows.comparisons(role, rows))
        strange = sum(not each.is_plausible for each in comparisons) * 2 > len(comparisons)
        return _Verdict.UNCLEAR if strange else _Verdict.RESULTS

    def _chance_alone(self, role: ColumnRole, rows: list[int]) -> float:
        """Compare rows with the results alone, without those that may be further statistics."""
        doubtful = self._rows.doubtful
        if role is not ColumnRole.LAB:
            others = (each for (other, _), each in self.odd.items() if other is role)
            self._rows.doubtful = doubtful.union(*others)
        chance = self._rows.chance_of_any(role, rows)
        self._rows.doubtful = doubtful
        return chance

    def _classify_laboratory(self, rows: list[int], chance: float) -> _Verdict:
        unlike, usual = self._usual_pattern != "word", len(rows) == self._usual_rows
        if chance < _UNLIKELY**3 and (unlike or not usual):
            return _Verdict.STATISTIC
        if self._stands_before(rows):
            return _Verdict.RESULTS
        plausible = self._rows.are_plausible(ColumnRole.LAB, rows)
        before = self._statistic_above(rows)
        if before and Counter(self.skipped.values())[before] <= self._usual_rows:  # a table's foot
            return (
                _Verdict.UNCLEAR if plausible and chance == 1 and not unlike else _Verdict.STATISTIC
            )
        if self._last_measured > rows[0]:
            return _Verdict.RESULTS
        if chance == 1:
            doubt = _Verdict.PROBABLY_RESULTS if usual else _Verdict.UNCLEAR
            return doubt if unlike and not plausible else _Verdict.RESULTS
        finer = all(each.is_finer for each in self._rows.comparisons(ColumnRole.LAB, rows))
        chance *= _UNLIKELY ** sum((unlike, not usual, finer))
        if chance < 2 * _UNLIKELY**2:
            return _Verdict.STATISTIC
        return _Verdict.PROBABLY_RESULTS if chance < _UNLIKELY else _Verdict.RESULTS

    @cached_property
    def _sizes(self) -> Counter[str]:
        return Counter(self._rows.labels[ColumnRole.LAB])

    @cached_property
    def _usual_rows(self) -> int:
        first = list(self._sizes.values())[: max(3, len(self._sizes) // 2)]
        return Counter(first).most_common(1)[0][0]

    @cached_property
    def _usual_pattern(self) -> str:
        first = list(self._sizes)[: max(3, len(self._sizes) // 2)]
        ((form, count),) = Counter(map(_pattern, first)).most_common(1)
        return form if count * 2 > len(first) else "word"

    @property
    def _last_measured(self) -> int:
        """Return where the last of the odd laboratories begins whose numbers look like results."""
        return max(
            (
                rows[0]
                for (role, _), rows in self.odd.items()
                if role is ColumnRole.LAB
                and self._usual_pattern == "word"
                and rows[0] - 1 not in self._records.suspects.keys() & self.removed
                and self._rows.chance_of_any(role, rows) == 1
                and self._rows.are_plausible(role, rows)
            ),
            default=0,
        )

    def _statistic_above(self, rows: list[int]) -> str:
        """Return the label of the statistic just above the rows, if there is one."""
        numbers, record = self._records.numbers, rows[0]
        between = range(numbers[record - 1] if record else 0, numbers[record])[-3:]
        return next((self.skipped[n] or " " for n in reversed(between) if n in self.skipped), "")

    def _lacks_labels(self, rows: list[int]) -> bool:
        """Say whether the rows leave a column empty that the rows of results fill."""
        doubtful = self._rows.doubtful
        return any(
            not column[rows[0]] and all(x or r in doubtful for r, x in enumerate(column))
            for role, column in self._records.labels.items()
            if role not in (ColumnRole.LAB, ColumnRole.UNIT) and any(column)
        )

    def _stands_before(self, rows: list[int]) -> bool:
        return any(peer > rows[0] for peer in self._rows.at_level(rows[0]))

    def _stands_inside(self, rows: list[int]) -> bool:
        """Say whether the rows stand among the laboratories', and are as many as theirs."""
        if len(rows) != self._usual_rows or self._statistic_above(rows):
            return False
        above = any(peer < rows[0] for peer in self._rows.at_level(rows[0]))
        plausible = self._rows.are_plausible(ColumnRole.LAB, rows)
        return above and (
            self._stands_before(rows) or (plausible and rows[0] < self._last_measured)
        )
