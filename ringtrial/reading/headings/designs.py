"""Which headings give which labels, for each design."""

from dataclasses import dataclass
from functools import cache

from ringtrial.design_descriptions import DESCRIPTIONS
from ringtrial.reading.headings.vocabulary import Word
from ringtrial.reading.outcome import ColumnRole


@dataclass(frozen=True)
class Shape:
    """The places in a design's cell. Words are in order of preference."""

    sample: tuple[Word, ...]
    replicate: tuple[Word, ...]
    ordered: bool  # the replicates are not interchangeable
    coded: bool  # a sample code stands for the sample, and leaves only replicates to tell
    needs: str  # how to give the places that cannot be guessed

    @property
    def places(self) -> list[ColumnRole]:
        words = {ColumnRole.SAMPLE: self.sample, ColumnRole.REPLICATE: self.replicate}
        return [role for role, own in words.items() if own]


@cache
def shape_of(design: str) -> Shape:
    description = DESCRIPTIONS[design]
    headings = {*description.sample_headings, *description.replicate_headings}
    if unknown := headings - {word.name.lower() for word in Word}:
        raise TypeError(f"The {design} design's headings {unknown} must first be added to `Word`.")
    return Shape(
        sample=tuple(Word[name.upper()] for name in description.sample_headings),
        replicate=tuple(Word[name.upper()] for name in description.replicate_headings),
        ordered=bool(description.design.replicate_labels),
        coded=description.coded_samples and description.design.sampled,
        needs=description.needs,
    )


def designs_sampled_by(word: Word | None) -> list[str]:
    """Return the designs whose samples are best named by a heading with this word."""
    return [name for name in DESCRIPTIONS if shape_of(name).sample[:1] == (word,)]
