"""Finding the label columns (laboratory, level and so on) by heading and by content."""

import re
from collections import Counter, defaultdict
from statistics import median

from ringtrial.engine.messages import MessageTemplate
from ringtrial.reading.columns.comparisons import relative_spread
from ringtrial.reading.columns.contents import (
    fill_down,
    holds_measurements,
    holds_text,
    is_factor,
    is_fraction,
    rough_number,
)
from ringtrial.reading.columns.layout import ColumnLayout, UnclearError
from ringtrial.reading.headings.header import Header
from ringtrial.reading.headings.statistic_names import names_statistic
from ringtrial.reading.headings.vocabulary import (
    Metadata,
    Word,
    fold,
    hinted_word,
    is_name,
    is_place,
    is_treatment,
    metadata_of,
    parse_heading,
    word_of,
)
from ringtrial.reading.outcome import ColumnRole
from ringtrial.reading.values.parsing import is_result

_HINTED = {
    Word.LEVEL: ColumnRole.LEVEL,
    Word.MATERIAL: ColumnRole.LEVEL,
    Word.MEASURAND: ColumnRole.MEASURAND,
}
_AGREEMENT = 0.4  # laboratories' results on one material seldom spread more than this

_ROW_COUNTER = MessageTemplate(
    "reading.row_counter", "Took {column} for the laboratories, although it only counts the rows."
)


def find_labels(layout: ColumnLayout) -> None:
    """Assign the roles that the user chose, then those that the headings name."""
    header, request, shape = layout.header, layout.request, layout.request.shape
    for index, role in sorted(layout.chosen.items()):
        is_label = role not in (ColumnRole.VALUE, ColumnRole.IGNORED)
        if not is_label or layout.labels.setdefault(role, index) == index:
            continue
        if role in (ColumnRole.UNIT, ColumnRole.CODE):
            both = [layout.labels[role], index]
            raise UnclearError(
                f"The {role.noun} cannot be in both {layout.name_columns(both)}. Choose one.", both
            )
        layout.joined[index] = role
    _find_known(layout)
    words = _words(layout)
    wanted = {
        ColumnRole.CODE: () if request.require_lab else (Word.SAMPLE_CODE, Word.CODE),
        ColumnRole.LAB: (Word.LAB, Word.CODE),
        ColumnRole.MEASURAND: (Word.MEASURAND,),
        ColumnRole.UNIT: (Word.UNIT,),
        ColumnRole.SAMPLE: (*shape.sample, Word.SAMPLE_CODE) if shape.sample else (),
        ColumnRole.REPLICATE: shape.replicate,
        ColumnRole.LEVEL: (Word.LEVEL, Word.MATERIAL, Word.SAMPLE, Word.SAMPLE_CODE),
    }
    for role, preferred in wanted.items():
        if role in request.given:  # Only a plain heading overrules the name of a sheet or file.
            preferred = preferred[:1]
        found = [i for word in preferred for i in words if words[i] is word]
        if role in layout.labels or not found or role == request.choices.columns_are:
            continue
        ranks = {i: (preferred.index(words[i]), header.counts_rows(i)) for i in found}
        best = min(found, key=lambda i: (ranks[i], is_name(header.main[i])))
        layout.labels[role] = best
        del words[best]
        _refuse_duplicates(
            layout, role, [i for i in found if fold(header.main[i]) == fold(header.main[best])]
        )


def _words(layout: ColumnLayout) -> dict[int, Word]:
    header = layout.header
    words = {
        index: word
        for index in layout.unassigned()
        if (word := word_of(header.main[index]))
        and header.heads_labels(index)
        and not layout.request.knows(ColumnRole.MEASURAND, header.main[index])
    }
    if Word.VALUE not in words.values():  # “Replicates”, merged over the results
        words = {i: w for i, w in words.items() if w is not Word.REPLICATE or not _spans(header, i)}
    if any(hinted_word(heading) is Word.LAB for heading in header.headings):
        words = {i: w for i, w in words.items() if w is not Word.CODE or not header.counts_rows(i)}
    if Word.MEASURAND not in words.values() and ColumnRole.MEASURAND not in layout.roles:
        for index in [i for i in words if _names_measurands(header, i)][:1]:
            layout.infer_role(index, ColumnRole.MEASURAND)
            del words[index]
    return words


def _find_known(layout: ColumnLayout) -> None:
    """Recognise a study's own sample codes, levels and measurands under any heading."""
    header, request = layout.header, layout.request
    for role in request.known:
        for index in layout.unassigned():
            labels = set(header.cells(index))
            known = [label for label in labels if request.knows(role, label)]
            if (
                role not in layout.roles
                and _may_hold(layout, index, role)
                and len(known) * 2 > len(labels)
                and not all(is_place(label) or is_result(label) for label in known)
                and not _has_heading_for(layout, role)
            ):
                layout.labels[role] = index


def _may_hold(layout: ColumnLayout, index: int, role: ColumnRole) -> bool:
    """Say whether a column can take the role. An unused “Sample” column may hold sample codes."""
    header, request = layout.header, layout.request
    if not (word := word_of(header.main[index])):
        return True
    if role is not ColumnRole.CODE or word is not Word.SAMPLE or request.shape.sample:
        return False
    return _has_heading_for(layout, ColumnRole.LEVEL) or all(
        request.knows(role, label) for label in header.cells(index)
    )


def _has_heading_for(layout: ColumnLayout, role: ColumnRole) -> bool:
    words = map(word_of, layout.header.main)
    codes = role is ColumnRole.CODE
    return any(_HINTED.get(w) is role or (codes and w is Word.SAMPLE_CODE) for w in words if w)


def _refuse_duplicates(layout: ColumnLayout, role: ColumnRole, alike: list[int]) -> None:
    header = layout.header
    last = header.width - 1  # A wide form repeats its labels there.
    repeated = alike[1:] and alike[-1] == last and header.column(alike[0]) == header.column(last)
    if repeated and header.cells(alike[0]):
        alike = alike[:-1]
    columns = f"Row {layout.header.number}: {layout.name_columns(alike)}"
    if len(alike) > 1 and role is ColumnRole.UNIT:
        raise UnclearError(
            f"{columns} each give a unit. Put the units in the headings of the results instead, as "
            f"in “Pb (mg/kg)”, or {layout.remedy(dict.fromkeys(alike, ColumnRole.IGNORED))}.",
            alike,
        )
    if len(alike) > 1:
        raise UnclearError(
            f"{columns} have the same heading. If these are tables side by side, put one below the "
            f"other. To use the first alone as the {role.noun}, {layout.remedy({alike[0]: role})}.",
            alike,
        )


def _names_measurands(header: Header, index: int) -> bool:
    """Recognise a column “Test” or “Determination” that says Pb and Cd, and not 1 and 2."""
    heading = fold(header.main[index])
    if not re.fullmatch("test|essai|ensayo|prue?fung|determina[ct]ion|bestimmung", heading):
        return False
    labels = {row[index] for row in header.body if row[index] and not names_statistic(row[index])}
    return (
        bool(labels)
        and holds_text(labels)
        and not any(
            is_place(label) or re.search(r"\b\d\b|^\D{0,4}1$|^(?:first|second)", fold(label))
            for label in labels - set("CHNOPSK")  # those letters are elements too
        )
    )


def _spans(header: Header, index: int) -> bool:
    return (
        index + 1 < header.width
        and not any(header.stack(index + 1))
        and any(map(is_result, header.cells(index + 1)))
    )


def find_hinted_laboratories(layout: ColumnLayout) -> None:
    """Take a column such as “Site” or “Reporting lab”, or one that says “Lab 1” and “Lab 2”."""
    header = layout.header
    if ColumnRole.LAB in layout.roles or layout.request.choices.columns_are == ColumnRole.LAB:
        return
    hinted = [i for i in layout.unassigned() if hinted_word(header.heading(i)) is Word.LAB]
    if len({parse_heading(header.heading(i)).parts[:1] for i in hinted} - {()}) > 2:
        return  # the laboratories run across
    hinted = [i for i in hinted if _may_be_labels(header, i) and not _heads_results(header, i)]
    called = [i for i in layout.unassigned() if _names_laboratories(header.cells(i))]
    if len(found := hinted or called) > 1:
        found = [index for index in found if not is_name(header.heading(index))]
    if len(found) == 1 and layout.request.require_lab:
        layout.labels[ColumnRole.LAB] = found[0]


def _heads_results(header: Header, index: int) -> bool:
    """Tell “Lab 1” and “Site A” over whole numbers from “Lab key” over labels."""
    return not holds_text(header.cells(index)) and is_place(header.heading(index).split()[-1])


def _may_be_labels(header: Header, index: int) -> bool:
    cells = header.cells(index)
    return bool(cells) and (holds_text(cells) or not any(map(is_fraction, cells)))


def _names_laboratories(cells: list[str]) -> bool:
    parts = [parse_heading(cell).parts for cell in set(cells)]
    return len(parts) > 1 and all(len(p) == 1 and p[0][0] is Word.LAB and p[0][1] for p in parts)


def find_hinted_levels(layout: ColumnLayout) -> None:
    """Take a column such as “Sample type” for the levels, if the laboratories share its labels."""
    header = layout.header
    named = {_HINTED.get(word) for word in layout.heading_words}
    for index in layout.unassigned():
        role = _HINTED.get(hinted_word(header.heading(index)) or Word.UNIT)
        if not role or role in layout.roles | named or role == layout.request.choices.columns_are:
            continue
        if layout.varies_within(index, ColumnRole.LAB):
            layout.infer_role(index, role)


def possible_laboratories(layout: ColumnLayout) -> list[int]:
    """Return the unassigned label columns that could name the laboratories."""
    header = layout.header
    return [
        index
        for index in layout.unassigned()
        if index not in layout.statistics
        and _may_be_labels(header, index)
        and len(set(header.cells(index))) > 1
        and not header.counts_rows(index)
        and not word_of(header.heading(index))
        and metadata_of(header.heading(index)) in (None, Metadata.INDEX)
    ]


def infer_laboratories(layout: ColumnLayout) -> None:
    """Take a column of labels for the laboratories, if it is the only one and the results agree."""
    header = layout.header
    if ColumnRole.LAB in layout.roles or not layout.request.require_lab or not header.number:
        return
    if layout.request.choices.columns_are == ColumnRole.LAB or not layout.values:
        return
    if Word.LAB in layout.heading_words:
        return
    found = possible_laboratories(layout)
    if len(found) != 1 or is_treatment(heading := header.heading(index := found[0])):
        return
    sizes = Counter(Counter(fill_down(header.column(index))).values())
    counted = any(
        header.counts_rows(i) and not metadata_of(header.heading(i)) for i in layout.unassigned()
    )
    if heading and (counted or max(sizes.values()) < 0.6 * sizes.total()):
        return  # The row numbers may be the laboratories, or the groups differ too much in size.
    first = not heading and not any(map(header.cells, range(index)))
    structured = layout.labels.keys() - {ColumnRole.UNIT} or any(c.named for c in layout.values)
    if (first or (structured and len(set(header.cells(index))) > 2)) and _agree(layout, index):
        layout.infer_role(index, ColumnRole.LAB)


def _agree(layout: ColumnLayout, index: int) -> bool:
    """Say whether the results under each label of a column are about the same."""
    header = layout.header
    labs = fill_down(header.column(index))
    levels = layout.keys(ColumnRole.LEVEL, ColumnRole.MEASURAND)
    results: dict[object, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    rows = []
    for lab, level, row in zip(labs, levels, header.records, strict=True):
        found = {c.index: each.value for c in layout.values if (each := rough_number(row[c.index]))}
        rows.append(list(found.values()))
        for column, value in found.items():
            results[level, column][lab].append(value)
    down = relative_spread([*map(median, by_lab.values())] for by_lab in results.values())
    # Columns under bare names that agree far better than the rows may be the laboratories.
    bare = not any(column.says_result or column.named for column in layout.values)
    transposed = bare and len(layout.values) > 2 and relative_spread(rows) * 3 < down
    return not transposed and (down < _AGREEMENT or not header.heading(index))


def check_label_columns(layout: ColumnLayout) -> None:
    """Raise `UnclearError` for a label column whose cells contradict its heading."""
    header = layout.header
    for role, index in layout.labels.items():
        if index in layout.chosen:
            continue
        if role is ColumnRole.LAB and header.counts_rows(index):
            _check_row_counter(layout, index)
        cells, labs = header.column(index), layout.keys(ColumnRole.LAB)
        if (
            role in (ColumnRole.REPLICATE, ColumnRole.SAMPLE, ColumnRole.LEVEL)
            and holds_measurements(header.cells(index))
            and not is_factor(cells, labs)
            and len(set(labs)) > 2
            and not any(column.says_result for column in layout.values)
        ):
            columns = dict.fromkeys(
                sorted([index, *(c.index for c in layout.values)]), ColumnRole.VALUE
            )
            raise UnclearError(
                f"Row {header.number}: {layout.name_columns([index])} is headed like labels, but "
                f"holds numbers that look measured. If they are results, {layout.remedy(columns)}. "
                f"If they are the {role.plural}, {layout.remedy({index: role})}.",
                [index],
            )


def _check_row_counter(layout: ColumnLayout, index: int) -> None:
    header = layout.header
    plain = Word.LAB in (word_of(header.heading(index)), hinted_word(header.heading(index)))
    others = [
        other
        for other in possible_laboratories(layout)
        if len(sizes := Counter(header.cells(other))) > 2
        and len(sizes) * 3 <= sizes.total() * 2
        and (not plain or hinted_word(header.heading(other)) is Word.LAB)
    ]
    places = layout.keys(
        ColumnRole.LEVEL, ColumnRole.REPLICATE, ColumnRole.SAMPLE, ColumnRole.MEASURAND
    )
    others.sort(key=lambda other: not is_name(header.heading(other)))
    coded = plain or "ident" not in fold(header.heading(index))
    if coded and not others and (len(set(places)) < 2 or len(places) < 6):
        if not plain:
            layout.warnings.append(_ROW_COUNTER(column=layout.name_columns([index])))
        return
    other = (
        f"If the laboratories are in {layout.name_columns(others[:1])}, "
        f"{layout.remedy({others[0]: ColumnRole.LAB})}."
        if others
        else "Add a column “lab” that says whose each result is."
    )
    raise UnclearError(
        f"Row {header.number}: {layout.name_columns([index])} counts the rows, so it is unlikely "
        f"to name the laboratories. {other} If each row is another laboratory, "
        f"{layout.remedy({index: ColumnRole.LAB})}.",
        [index, *others[:1]],
    )
