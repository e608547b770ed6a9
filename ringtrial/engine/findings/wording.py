"""Phrases that the findings share."""

from collections.abc import Sequence

from ringtrial.engine.outcome import MeasurandAnalysis

_MOST_SENTENCES = 6


def in_turn(figures: Sequence[str]) -> str:
    """List figures that go with a list of names, so that equal ones are repeated."""
    return ", ".join([*figures[:11], "…"] if len(figures) > 12 else figures)


def figure(value: float, decimals: int, unit: str = "") -> str:
    number = f"{value:z.{max(decimals, 0)}f}" if abs(value) < 1e15 else f"{value:.6g}"
    return f"{number.replace('-', '−')} {unit}".rstrip()


def place_named(result: MeasurandAnalysis, sample: str | None, replicate: str | None) -> str:
    """Name a place within a cell in the design's own words, such as "day 2, replicate 1"."""
    design = result.design
    named = ((design.sample_title, sample), (design.replicate_title, replicate))
    return ", ".join(f"{what.lower()} {label}" for what, label in named if what and label)


def uncapitalised(title: str) -> str:
    return title[:1].lower() + title[1:]


def first_few(sentences: Sequence[str]) -> tuple[str, ...]:
    if len(sentences) <= _MOST_SENTENCES:
        return tuple(sentences)
    shown = _MOST_SENTENCES - 1
    return (*sentences[:shown], f"There are {len(sentences) - shown} more like these.")
