"""A header → the role of every column."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from ringtrial.reading.across import UnclearError, ValueColumn, label_columns, value_columns
from ringtrial.reading.cells import column_letter
from ringtrial.reading.designs import SHAPES, Shape
from ringtrial.reading.header import Header
from ringtrial.reading.outcome import Column, Role
from ringtrial.reading.qualifiers import holds_qualifiers
from ringtrial.reading.typography import listing, quote
from ringtrial.reading.values import is_result
from ringtrial.reading.vocabulary import (
    Word,
    fold,
    is_aside,
    is_name,
    is_place,
    is_summary,
    word_of,
)


@dataclass(frozen=True)
class Request:
    """What the caller knows about the table."""

    design: str
    require_lab: bool
    columns: Mapping[int, Role]

    @property
    def shape(self) -> Shape:
        return SHAPES[self.design]


@dataclass
class Layout:
    header: Header
    labels: dict[Role, int] = field(default_factory=dict)  # the unit's column too
    values: list[ValueColumn] = field(default_factory=list)
    qualifier: int | None = None  # the column that says which results are only limits
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def across(self) -> set[Role]:
        return {role for column in self.values for role in column.labels}

    @property
    def roles(self) -> set[Role]:
        return self.labels.keys() | self.across

    @property
    def name(self) -> str:
        for role in (Role.LAB, Role.MEASURAND, Role.LEVEL):
            if role in self.across:
                return f"{role.plural} across"
        return "replicates across" if self.across else "long"

    @property
    def holds_results(self) -> bool:
        cells = (row[column.index] for row in self.header.body for column in self.values)
        return any(map(is_result, cells))

    def unread(self) -> list[int]:
        read = {*self.labels.values(), *(column.index for column in self.values)}
        return [index for index in range(self.header.width) if index not in read]

    def describe(self) -> tuple[Column, ...]:
        roles = {index: role for role, index in self.labels.items()}
        labels = {column.index: column.labels for column in self.values}
        return tuple(
            Column(
                index,
                column_letter(index),
                self.header.heading(index),
                Role.VALUE if index in labels else roles.get(index, Role.IGNORED),
                labels.get(index, {}),
                qualifies=index == self.qualifier,
            )
            for index in range(self.header.width)
        )

    def name_columns(self, indices: list[int]) -> str:
        names = [
            f"{column_letter(i)} ({quote(text) if (text := self.header.heading(i)) else 'no heading'})"
            for i in indices
        ]
        return ("column " if len(names) == 1 else "columns ") + listing(names)


def find_layout(header: Header, request: Request) -> Layout:
    """Give every column its role. What stands in the way is in the layout's `problems`."""
    layout = Layout(header)
    if beyond := [index for index in request.columns if not 0 <= index < header.width]:
        layout.problems.append(f"The table has no column number {beyond[0] + 1}.")
        return layout
    _find_labels(layout, request)
    free = [index for index in layout.unread() if index not in request.columns]
    free = [index for index in free if not _counts_one_replicate(header, index)]
    chosen = sorted(index for index, role in request.columns.items() if role is Role.VALUE)
    try:
        layout.values = value_columns(header, free, chosen)
        guessed = label_columns(
            layout.values, set(layout.labels), request.shape, stacked=_is_stacked(layout)
        )
    except UnclearError as error:
        doubtful = [c.index for c in layout.values] or [i for i in free if header.heading(i)]
        remedy = (
            f"The {request.design} design needs {request.shape.needs}."
            if request.shape.ordered
            else "Check the design, and head the results “value”, or “Result 1”, “Result 2”…, or "
            "“Level 1”, “Level 2”…"
        )
        where = f"Row {header.number}, {layout.name_columns(doubtful)}"
        layout.problems.append(f"{where}: {error} {remedy}")
        return layout
    for role, headings in guessed:
        layout.warnings.append(
            f"The headings {listing([quote(heading) for heading in headings])} were taken for "
            f"{role.plural}. If they are not, say what they are, as in “Level 1” or “Result 1”."
        )
    _check_complete(layout, request)
    _find_qualifier(layout, request)
    _account_for_unread(layout, request)
    return layout


def _counts_one_replicate(header: Header, index: int) -> bool:
    """A split level has no use for such a column, but it holds no results either."""
    cells = {row[index] for row in header.body}
    return word_of(header.heading(index)) is Word.REPLICATE and cells - {""} == {"1"}


def _find_qualifier(layout: Layout, request: Request) -> None:
    free = [index for index in layout.unread() if index not in request.columns]
    found = [index for index in free if holds_qualifiers(layout.header, index)]
    if len(found) == len(layout.values) == 1:
        layout.qualifier = found[0]
    elif found and layout.values:
        layout.problems.append(
            f"Row {layout.header.number}: it is not clear to which results the signs in "
            f"{layout.name_columns(found)} belong. Write each sign in its result's cell, as in "
            "<0.05, and remove what held the signs."
        )


def _find_labels(layout: Layout, request: Request) -> None:
    header, shape = layout.header, request.shape
    for index, role in sorted(request.columns.items()):
        if role in layout.labels:
            both = layout.name_columns([layout.labels[role], index])
            layout.problems.append(f"The {role.noun} cannot be in both {both}. Choose one.")
        elif role not in (Role.VALUE, Role.IGNORED):
            layout.labels[role] = index
    words = {
        index: word
        for index, cell in enumerate(header.main)
        if index not in request.columns and (word := word_of(cell)) and header.heads_labels(index)
    }
    if Word.VALUE not in words.values():  # “Replicates”, merged over the results
        words = {i: w for i, w in words.items() if w is not Word.REPLICATE or not _spans(header, i)}
    if Word.MEASURAND not in words.values():
        for index in [i for i in words if _names_measurands(header, i)]:
            words[index] = Word.MEASURAND
            layout.warnings.append(f"Took {layout.name_columns([index])} for the measurand.")
    wanted = {
        Role.CODE: () if request.require_lab else (Word.SAMPLE_CODE, Word.CODE),
        Role.LAB: (Word.LAB, Word.CODE),
        Role.MEASURAND: (Word.MEASURAND,),
        Role.UNIT: (Word.UNIT,),
        Role.SAMPLE: (*shape.sample, Word.SAMPLE_CODE) if shape.sample else (),
        Role.REPLICATE: shape.replicate,
        Role.LEVEL: (Word.LEVEL, Word.MATERIAL, Word.SAMPLE, Word.SAMPLE_CODE),
    }
    for role, preferred in wanted.items():
        found = [i for word in preferred for i in words if words[i] is word]
        if role in layout.labels or not found:
            continue
        best = min(found, key=lambda i: (preferred.index(words[i]), is_name(header.main[i])))
        layout.labels[role] = best
        del words[best]
        twins = [i for i in found if fold(header.main[i]) == fold(header.main[best])]
        if len(twins) > 1 and role is not Role.UNIT:
            layout.problems.append(
                f"Row {header.number}: {layout.name_columns(twins)} have the same heading. Rename "
                "one; if these are tables side by side, put one below the other."
            )
        elif len(twins) > 1:
            layout.problems.append(
                f"Row {header.number}: {layout.name_columns(twins)} each give a unit. Put the "
                "units in the headings of the results instead, as in “Pb (mg/kg)”."
            )


def _names_measurands(header: Header, index: int) -> bool:
    """Recognise a column “Test” or “Determination” that says Pb and Cd, and not 1 and 2."""
    heading = fold(header.main[index])
    if not re.fullmatch("test|essai|ensayo|prue?fung|determina[ct]ion|bestimmung", heading):
        return False
    labels = {row[index] for row in header.body if row[index] and not is_summary(row[index])}
    return bool(labels) and not any(
        is_place(label) or re.search(r"\b\d\b|^\D{0,4}1$|^(?:first|second)", fold(label))
        for label in labels - set("CHNOPSK")  # those letters are elements too
    )


def _spans(header: Header, index: int) -> bool:
    return (
        index + 1 < header.width
        and not any(header.stack(index + 1))
        and any(is_result(row[index + 1]) for row in header.body)
    )


def _is_stacked(layout: Layout) -> bool:
    keys = [tuple(row[i] for i in layout.labels.values()) for row in layout.header.body]
    return len(set(keys)) * 3 <= len(keys) * 2


def _check_complete(layout: Layout, request: Request) -> None:
    header, shape, roles = layout.header, request.shape, layout.roles
    lacking = []
    if request.require_lab and Role.LAB not in roles:
        lacking.append("the laboratory (“lab”)")
    if not layout.values:
        lacking.append("the results (“value”)")
    if lacking:
        headings = listing([quote(cell) for cell in header.main if cell])
        found = f"Row {header.number} has {headings}" if headings else "The file has no header"
        layout.problems.append(
            f"{found}, but no heading for {' or '.join(lacking)}. Put a row of headings such as "
            "lab, level, replicate, value above the results, each in a cell of its own."
        )
    elif Role.CODE not in roles and (
        (shape.sample and Role.SAMPLE not in roles)
        or (shape.ordered and Role.REPLICATE not in roles and Role.LEVEL not in layout.across)
    ):
        layout.problems.append(
            f"The {request.design} design needs {shape.needs}. Add that, or check the design."
        )


def _account_for_unread(layout: Layout, request: Request) -> None:
    header = layout.header
    filled = [
        index
        for index in layout.unread()
        if index not in (*request.columns, layout.qualifier)
        and any(row[index] for row in header.body)
    ]
    summaries = [i for i in filled if any(map(is_summary, header.stack(i)))]
    # Where results are known only by being numbers, any numbers left out deserve a word.
    by_numbers = not any(column.says_result for column in layout.values)
    unknown = [
        index
        for index in filled
        if index not in summaries
        and not (
            (heading := header.heading(index))
            and is_aside(heading)
            and not (re.search("meth|meto", fold(heading)) and _groups_results(layout, index))
            and not (by_numbers and any(is_result(row[index]) for row in header.body))
        )
    ]
    if summaries:
        layout.warnings.append(
            f"Skipped {layout.name_columns(summaries)}: statistics, not results."
        )
    if not unknown or layout.problems:
        return
    layout.warnings.append(f"Skipped {layout.name_columns(unknown)}: not used in this design.")
    if request.shape == Shape():
        _doubt_repeats(layout, unknown)
    if not layout.problems and not layout.roles & {Role.LEVEL, Role.REPLICATE, Role.CODE}:
        for index in filter(lambda index: _groups_results(layout, index), unknown):
            layout.problems.append(
                f"Row {header.number}: {layout.name_columns([index])} seems to sort the results "
                "into groups, which must not be pooled unseen. Head it “level”, “measurand” or "
                "“replicate”, or remove it."
            )


def _doubt_repeats(layout: Layout, skipped: list[int]) -> None:
    """Speak up where a skipped column suggests another design than the uniform one."""
    header = layout.header
    for index in skipped:
        word = word_of(header.heading(index))
        labels = {fold(row[index]) for row in header.body if row[index]}
        if word is Word.SAMPLE and labels == {"a", "b"}:
            layout.problems.append(
                f"Row {header.number}: {layout.name_columns([index])} says a or b. If they are "
                "repeats on one material, remove it or head it “replicate”. If they are two "
                "materials, the study needs the split-level design."
            )
        elif word is Word.SAMPLE and _groups_results(layout, index):
            layout.warnings.append(
                "Results on different samples are taken for repeats. The heterogeneous design "
                "keeps samples apart."
            )
        elif word is Word.DAY and _groups_results(layout, index):
            layout.warnings.append(
                "Results of different days are taken for repeats, which makes the repeatability "
                "look worse. The nested and staggered designs keep days apart."
            )


def _groups_results(layout: Layout, index: int) -> bool:
    """Say whether a column repeats its few values, and varies while the labels do not."""
    rows = [row for row in layout.header.body if row[index]]
    keys = [tuple(row[i] for i in layout.labels.values()) for row in rows]
    pairs = {(key, row[index]) for key, row in zip(keys, rows, strict=True)}
    return len(pairs) > len(set(keys)) and len({row[index] for row in rows}) * 2 <= len(rows)
