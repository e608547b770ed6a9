"""How much the reader takes, and what it says when a file holds more."""

from ringtrial.engine.errors import InputError

FILE_BYTES = 50 * 2**20
UNPACKED_BYTES = 500 * 2**20
RESULTS = 1_000_000
LABELS = {"laboratories": 2_000, "levels": 200, "measurands": 500}
DIGITS = 40
EXPONENT = 100
CELLS = 20_000_000  # counting the gaps between filled cells, which take memory too
COLUMNS = 16_384  # as in a spreadsheet
SHEETS = 1_000
CELL_CHARACTERS = 32_767  # as in a spreadsheet
PROBLEMS = 50  # listed in one refusal


class LimitError(InputError):
    """A limit was passed, so reading stopped there."""

    def __init__(self, limit: str, remedy: str = "Split it into smaller files.") -> None:
        super().__init__(f"The file is over the limit of {limit}. {remedy}")
