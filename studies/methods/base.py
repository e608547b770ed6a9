"""What a built-in method must say."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Setting:
    """A text that the coordinator fixes for every laboratory, kept in `Study.built_in_settings`."""

    name: str
    label: str
    hint: str = ""
    required: bool = True


@dataclass(frozen=True)
class Method:
    name: str  # stored in `Study.built_in`
    title: str
    standard: str  # with its year, as the test report cites it
    design: str
    measurands: tuple[str, ...]  # to start from; the coordinator may name others
    unit: str
    decimals: int  # to show; the analysis uses every digit
    samples: int
    replicates: int  # also the most that the method allows
    settings: tuple[Setting, ...]
    replicate_title: str
    result_title: str
    readings: Mapping[str, str]  # what a laboratory enters for one result: name → heading
    guidance: str  # shown above the grid
    # One result from its readings, given by name. A ValueError says what is wrong with them.
    compute: Callable[..., Decimal]
    # A test's result from its determinations, as the method's own test report states it.
    express: Callable[[Sequence[Decimal]], str]
    report_note: str
    usual: tuple[
        Decimal, Decimal
    ]  # beyond this a result draws a warning, if the study sets no range
