"""What the labels in a pasted block mean on one laboratory's sheet."""

from dataclasses import dataclass, fields, replace
from typing import Self

from ringtrial.reading.headings.designs import shape_of
from ringtrial.reading.headings.vocabulary import (
    Word,
    is_place,
    is_quantity,
    parse_heading,
    split_unit,
    word_of,
)
from ringtrial.reading.typography import clean, quote
from ringtrial.reading.values.parsing import is_missing, is_result
from studies.models import Measurand
from studies.sample_codes import is_code
from submissions.placement import NoSlot, SlotFinder, find_named
from submissions.result_sheet import ResultSheet
from submissions.samples import LaboratorySample


@dataclass(frozen=True)
class Labels:
    """What a row or a column says of its results. What it leaves unsaid is empty."""

    container: LaboratorySample | None = None
    measurand: Measurand | None = None
    part: str = ""
    label: str = ""
    reading: str = ""
    unit: str = ""

    def __or__(self, other: Self) -> Self:
        said = {f.name: value for f in fields(other) if (value := getattr(other, f.name))}
        return replace(self, **said)


def is_word(text: str) -> bool:
    """Recognise text that is no attempt at a result."""
    return text[:1].isalpha() and not (is_result(text) or is_missing(text))


class Vocabulary:
    def __init__(self, sheet: ResultSheet) -> None:
        self.sheet, self.shape = sheet, shape_of(sheet.study.design)
        self._finder = SlotFinder(sheet, knows_key=False)
        self._measurands = {clean(measurand.name): measurand for measurand in sheet.measurands}
        self._folded: dict[str, list[Measurand]] = {}
        for name, measurand in self._measurands.items():
            self._folded.setdefault(_plain(name), []).append(measurand)
        self._levels: dict[str, list[LaboratorySample]] = {}
        for container in sheet.containers:
            if container.level_name:
                self._levels.setdefault(container.level_name, []).append(container)
        readings = sheet.method.readings if sheet.method else {}
        self._readings = {title.casefold(): name for name, title in readings.items()}

    def is_code(self, text: str) -> bool:
        """Recognise a sample code, even a withdrawn one or another laboratory's."""
        return text[:1].isalpha() and is_code(text) and not self._named(text)

    def is_level(self, text: str) -> bool:
        return is_word(text) and bool(find_named(text, self._levels))

    def is_measurand(self, text: str) -> bool:
        """Recognise a measurand among results: “Nd” may be one, but “nd” and “138” are results."""
        if is_result(text) or is_missing(text):
            return text[:1].isalpha() and text in self._measurands
        return bool(self._named(text))

    def sample(self, code: str, level: str) -> LaboratorySample:
        """Return the sample that a row names, or raise `NoSlot`."""
        if code:
            return self._finder.coded(code, level if find_named(level, self._levels) else "")
        found = find_named(level, self._levels) or []
        if len(found) == 1:
            return found[0]
        if level and not found and self._levels:
            raise NoSlot(f"{quote(level)} is not a level or a sample code. Check the label.")
        raise NoSlot("there is no sample code. Copy the codes with the results.")

    def heading(self, text: str) -> Labels | None:
        """Return what a heading says of the results under it, or None if it is unknown."""
        if found := self._named(text):
            return found
        name, unit = split_unit(text)
        if not name or is_quantity(name) or word_of(name) is Word.VALUE:
            return Labels(unit=unit)
        # “Pb 2”, “Length, original” or “Pb (mg/kg): day 1, result 2”
        cuts = [i for i, character in enumerate(text[:200]) if character in " _"]
        for cut in reversed(cuts):
            if found := self._named(text[:cut].rstrip(" ,:;-–")):
                rest = self._place(text[cut:].lstrip(" _,:;-–"))
                return rest and found | rest
        return self._place(text)

    def _place(self, text: str) -> Labels | None:
        name, unit = split_unit(text)
        if reading := self._readings.get(name.casefold()):
            return Labels(reading=reading, unit=unit)
        if name.isdecimal() or name.upper() in self.sheet.design.replicate_labels:
            return Labels(label=name, unit=unit)
        rest, parts, _ = parse_heading(name)
        found = Labels(unit=unit)
        for word, label in parts:
            if not is_place(label):
                return None
            if word in self.shape.sample:
                found |= Labels(part=label)
            elif word is Word.VALUE or word in self.shape.replicate:
                found |= Labels(label=label)
            else:
                return None
        return found if parts and not rest else None

    def _named(self, text: str) -> Labels | None:
        """Find a measurand by its name, which may be followed by a unit."""
        for name, unit in ((text, ""), split_unit(text)):
            if name in self._measurands:
                return Labels(measurand=self._measurands[name], unit=unit)
            if len(alike := self._folded.get(_plain(name), [])) == 1:
                return Labels(measurand=alike[0], unit=unit)
        name, _, unit = text.removesuffix(")").rpartition(" (")  # the study's own, however unusual
        own = self._measurands.get(name)
        return Labels(measurand=own) if own and own.unit == unit else None


def _plain(name: str) -> str:
    return name.casefold().replace(" ", "")
