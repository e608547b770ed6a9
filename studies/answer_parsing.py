"""Checking what a laboratory typed as its answers, and reading the numbers among them."""

from collections.abc import Mapping
from decimal import Decimal

from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.errors import InputError
from ringtrial.reading.typography import listing, quote
from ringtrial.reading.values.parsing import DecimalMarks, NotANumberError, RawValue, split_value
from ringtrial.reading.values.units import unit_key
from studies.questionnaire import Prompt

LONGEST_ANSWER = 500
_ADVICE = "Write one number, such as 2.5. If you have none to give, write n/a or a dash (-)."


def parse_answers(texts: Mapping[Prompt, str]) -> dict[Prompt, Decimal | InputError | None]:
    """Return for each text its number, or its fault, or None if it is sound and no number.

    The numbers are read together, since one may settle what another's comma means.
    """
    parsed: dict[Prompt, Decimal | InputError | None] = dict.fromkeys(texts)
    numbers: dict[Prompt, RawValue] = {}
    for prompt, text in texts.items():
        choices = prompt.item.choices
        try:
            if len(text) > LONGEST_ANSWER:
                raise InputError(
                    f"Use at most {LONGEST_ANSWER} characters. This has {len(text):,}."
                )
            if text and choices and text not in choices:
                offered = listing([quote(choice) for choice in choices], most=12)
                raise InputError(f"{quote(text)} is not a choice. The choices are {offered}.")
            if text and prompt.item.is_number:
                numbers[prompt] = _split(text, prompt.unit)
        except InputError as error:
            parsed[prompt] = error
    marks = DecimalMarks(numbers.values())
    for prompt, raw in numbers.items():
        try:
            parsed[prompt] = marks.value(raw).number
        except NotANumberError:
            parsed[prompt] = _not_a_number(raw.text)
        except InputError as error:
            parsed[prompt] = error
    return parsed


def _not_a_number(text: str) -> InputError:
    """The parser's own advice is for a result, which may be a limit."""
    return InputError(f"{quote(text)} is not a number. {_ADVICE}")


def _split(text: str, unit: str) -> RawValue:
    try:
        raw = split_value(text, unit)
    except NotANumberError:
        raise _not_a_number(text) from None
    if raw.qualifier not in (Qualifier.MEASURED, Qualifier.MISSING):
        raise _not_a_number(text)
    if raw.unit and not unit:
        raise InputError(f"{quote(text)} has a unit. Give the number alone.")
    if raw.unit and unit_key(raw.unit) != unit_key(unit):
        raise InputError(f"{quote(text)} is in another unit. Give the number in {unit}.")
    return raw
