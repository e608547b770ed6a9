"""The reader's size limits, and the error raised when a file exceeds one."""

from ringtrial.engine.errors import InputError

FILE_BYTES = 50 * 2**20
UNPACKED_BYTES = 500 * 2**20
RESULTS = 1_000_000
LABELS = {"laboratories": 2_000, "levels": 200, "measurands": 500}
LABEL = 200  # characters
DIGITS = 40
EXPONENT = 100
ROWS = 2_000_000  # that hold anything
CELLS = 10_000_000  # counting the gaps between filled cells, which take memory too
CHARACTERS = 100_000_000
COLUMNS = 16_384  # as in a spreadsheet
SHEETS = 1_000
PROBLEMS = 50  # listed in one refusal

COPY = "Copy the table of results alone into a new file."


class LimitError(InputError):
    """A limit was passed, so reading stopped there."""

    def __init__(self, limit: str, remedy: str = "Split it into smaller files.") -> None:
        super().__init__(f"The file is over the limit of {limit}. {remedy}")


def check_labels(kind: str, count: int, plural: str = "") -> None:
    """`kind` is a key of `LABELS`, and `plural` the message's word for it if that differs."""
    if count > (most := LABELS.get(kind, RESULTS)):
        remedy = f"Check that the right column holds the {plural or kind}, or split the file."
        raise LimitError(f"{most:,} {plural or kind}", remedy)


def check_sheets(count: int) -> None:
    if count > SHEETS:
        raise LimitError(f"{SHEETS:,} sheets", COPY)


class Budget:
    """Counts a workbook's cells, characters and rows, since a few bytes can expand to millions."""

    def __init__(self) -> None:
        self.cells = self.characters = self.rows = 0

    def spend(self, *, cells: int = 0, characters: int = 0, rows: int = 0) -> None:
        self.cells += cells
        self.characters += characters
        self.rows += rows
        if self.cells > CELLS:
            raise LimitError(f"{CELLS:,} cells, counting the gaps between filled ones", COPY)
        if self.characters > CHARACTERS:
            raise LimitError(f"{CHARACTERS:,} characters of text", COPY)
        if self.rows > ROWS:
            raise LimitError(f"{ROWS:,} rows", COPY)
