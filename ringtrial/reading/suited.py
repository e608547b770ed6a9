"""A file that is refused only because it was read in the wrong design."""

from collections.abc import Callable

from ringtrial.reading.designs import SHAPES
from ringtrial.reading.outcome import ReadError, Reading, Role
from ringtrial.reading.vocabulary import word_of


def read_in_design(
    read: Callable[..., Reading], design: str, choosing: Callable[[str], str]
) -> Reading:
    """Call `read(design=design)` for a user who can choose another design.

    If a column that this design skips makes the file readable in another, one fault says so in
    place of those that follow from it. `choosing` says how the user names a design.
    """
    try:
        return read(design=design)
    except ReadError as error:
        for column in error.understanding.columns if not SHAPES[design].sample else ():
            word = word_of(column.heading) if column.role is Role.IGNORED else None
            using = (name for name, shape in SHAPES.items() if shape.sample[:1] == (word,))
            if suited := [choosing(name) for name in using if _reads(read, name)]:
                roles = {each.role for each in error.understanding.columns}
                repeats = " If the column only tells repeats apart, head it “replicate”."
                raise ReadError(
                    f"The file cannot be read in the {design} design, which has no use for column"
                    f" {column.letter} (“{column.heading}”). Name the study's design, as in"
                    f" {' or '.join(suited)}.{repeats * (Role.REPLICATE not in roles)}",
                    understanding=error.understanding,
                ) from None
        raise


def _reads(read: Callable[..., Reading], design: str) -> bool:
    try:
        read(design=design)
    except ReadError:
        return False
    return True
