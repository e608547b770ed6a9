"""Which headings give which labels, for each design."""

from dataclasses import dataclass

from ringtrial.reading.headings.vocabulary import Word
from ringtrial.reading.outcome import ColumnRole


@dataclass(frozen=True)
class Shape:
    """The places in a design's cell. Words are in order of preference."""

    sample: tuple[Word, ...] = ()
    replicate: tuple[Word, ...] = (Word.REPLICATE, Word.TEST)
    ordered: bool = False  # the replicates are not interchangeable
    coded: bool = False  # a sample code stands for the sample, and leaves only replicates to tell
    needs: str = ""  # how to give the places that cannot be guessed

    @property
    def places(self) -> list[ColumnRole]:
        return [ColumnRole.SAMPLE] * bool(self.sample) + [ColumnRole.REPLICATE] * bool(
            self.replicate
        )


SHAPES = {
    "uniform": Shape(),
    "split": Shape(
        sample=(Word.SAMPLE, Word.REPLICATE),
        replicate=(),
        needs="a column “sample” that says a or b, or two columns of results headed a and b",
    ),
    "heterogeneous": Shape(
        sample=(Word.SAMPLE,),
        coded=True,
        needs="a column “sample” that says which sample was tested",
    ),
    "determinations": Shape(
        sample=(Word.TEST, Word.SAMPLE),
        needs="a column “test” that says which test each determination belongs to",
    ),
    "nested": Shape(
        sample=(Word.DAY, Word.SAMPLE, Word.TEST),
        needs="a column “day” that says when each result was obtained",
    ),
    "staggered": Shape(
        ordered=True,
        needs="a column “replicate” that says A, B, C…, or columns of results headed so: A and B "
        "for the two results of the first day, and C for that of the other day",
    ),
}
