"""Warning of misspelt labels, and renaming a split level's two materials to a and b."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import islice

from ringtrial.engine.data.table import ResultTable
from ringtrial.engine.messages import Message, MessageTemplate
from ringtrial.reading.outcome import ColumnRole, Reading
from ringtrial.reading.remedies import Interface
from ringtrial.reading.typography import listing, quote

_PAIR = {"a", "b", "1", "2"}

_MISSPELT = MessageTemplate(
    "reading.similar_labels",
    "{labels} were read as different {role}. If they are one, spell them alike.",
)
_RENAMED = MessageTemplate(
    "reading.split_samples", "As the two materials of a split level, took {pairs}."
)


def misspelling_warnings(table: ResultTable, interface: Interface) -> list[Message]:
    warnings = []
    for role in (ColumnRole.MEASURAND, ColumnRole.LAB, ColumnRole.LEVEL):
        alike: dict[str, list[str]] = {}
        for label in dict.fromkeys(getattr(table, role)):
            stem = re.sub(r"[.,]0*$|[ _]|(?<=\D)-", "", label)
            is_code = len(stem) <= 2 and role is not ColumnRole.MEASURAND  # studies use A and a
            alike.setdefault(stem if is_code else stem.casefold(), []).append(quote(label))
        warnings += [
            _MISSPELT(labels=listing(labels), role=interface.plural(role))
            for labels in islice((labels for labels in alike.values() if len(labels) > 1), 5)
        ]
    return warnings


def label_split_samples(reading: Reading) -> Reading:
    """Call the two materials of each split level a and b, in the order of the file."""
    table = reading.table
    samples = defaultdict(list)
    levels = list(zip(table.measurand, table.level, strict=True))
    for level, sample in dict.fromkeys(zip(levels, table.sample, strict=True)):
        samples[level].append(sample)
    pairs = {
        level: names
        for level, names in samples.items()
        if len(names) == 2 and not {name.lower() for name in names} <= _PAIR
    }
    if not pairs or any(names[0].casefold() == names[1].casefold() for names in pairs.values()):
        return reading
    for names in pairs.values():  # “B” stays b beside “C”
        names.sort(key=lambda name: (name.lower() not in ("a", "1"), name.lower() in ("b", "2")))
    renamed = [
        "ab"[pairs[level].index(sample)] if level in pairs else sample
        for level, sample in zip(levels, table.sample, strict=True)
    ]
    named = dict.fromkeys(f"{quote(a)} for a and {quote(b)} for b" for a, b in pairs.values())
    warning = _RENAMED(pairs="; ".join(islice(named, 6)))
    return replace(
        reading, table=replace(table, sample=renamed), warnings=(*reading.warnings, warning)
    )
