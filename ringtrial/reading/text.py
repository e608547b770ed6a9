"""CSV and other text: its encoding, and its rows under each separator that it may have."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from functools import partial

from ringtrial.engine.errors import InputError
from ringtrial.reading import limits
from ringtrial.reading.cells import NumberedRow, Sheet

SEPARATORS = ";\t,| "  # a tie goes to the earlier
_MARKED = {
    codecs.BOM_UTF32_LE: "UTF-32-LE",
    codecs.BOM_UTF32_BE: "UTF-32-BE",
    codecs.BOM_UTF16_LE: "UTF-16-LE",
    codecs.BOM_UTF16_BE: "UTF-16-BE",
}
_WESTERN = ("Windows-1252", "Macintosh", "CP850")
_USUAL = dict.fromkeys("ÄÖÜêëâîïôùûœÉÑãõåøæÅØº²³±×‰\xa0–—−’“”„«»€·", 0.8)
_USUAL |= dict.fromkeys("äöüßéèàçáíóúñµμ°", 1.0)
_DECLARED = re.compile(r'"?sep=(.)"?[;,\t]*(?:\r\n?|\n)', re.IGNORECASE)
_SAMPLE = 2**16
_LINE = 1_000_000


def decode(data: bytes) -> tuple[str, str, bool]:
    """Return the text, its encoding, and whether that was a guess."""
    encoding = next((name for mark, name in _MARKED.items() if data.startswith(mark)), "")
    if encoding := encoding or _unmarked_wide(data[:_SAMPLE]):
        try:
            return data.decode(encoding).lstrip("\ufeff"), encoding, False
        except UnicodeDecodeError:
            raise InputError(
                f"The file starts as {encoding} text but is damaged or cut short. Save it again."
            ) from None
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")
    if len(re.findall(rb"[\0-\10\16-\32]", data[:1000])) > 10:
        raise InputError("The file is neither text nor a workbook. Save it as CSV or xlsx.")
    if (zero := data.find(b"\0")) >= 0:
        line = max(data.count(end, 0, zero) for end in b"\r\n") + 1
        raise InputError(
            f"Line {line} holds a NUL character, a sign that the file was damaged. Check that "
            "nothing is lacking there, and save the file again."
        )
    try:
        return data.decode().lstrip("\ufeff"), "UTF-8", False
    except UnicodeDecodeError as error:
        sample = data[max(0, error.start - _SAMPLE // 2) :][:_SAMPLE]
    if _usual_share(sample.decode(errors="ignore")) > 0.7:  # pieced together from two files
        return _mend(data.decode(errors="surrogateescape")), "UTF-8 and Windows-1252", True
    encoding = _guess(sample)
    return data.decode(encoding, "replace"), encoding, True


def _unmarked_wide(start: bytes) -> str:
    """Recognise UTF-16 and UTF-32 without a byte-order mark, by where the zero bytes fall."""
    zeros = "".join("0" if start[i::4].count(0) * 8 > len(start) else "x" for i in range(4))
    found = {"x0x0": "UTF-16-LE", "0x0x": "UTF-16-BE", "x000": "UTF-32-LE", "000x": "UTF-32-BE"}
    return found.get(zeros, "")


def _usual_share(text: str) -> float:
    others = [c for c in text if not c.isascii()]
    return sum(_USUAL.get(c, 0) for c in others) / max(1, len(others))


def _mend(text: str) -> str:
    strays = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
    return text.translate(strays)


def _guess(sample: bytes) -> str:
    """Favour the Western code pages, which detectors get wrong on a file with few accents."""
    if len(re.findall(rb"[\x80-\xff]{3}", sample)) * 9 > len(re.findall(rb"[\x80-\xff]", sample)):
        from charset_normalizer import from_bytes  # whole words in another script

        if found := from_bytes(sample[: sample.rfind(b"\n") + 1] or sample).best():
            return found.encoding
    shares = {name: _usual_share(sample.decode(name, "replace")) for name in _WESTERN}
    best = max(_WESTERN, key=shares.__getitem__)
    return best if shares[best] > 0.7 else _WESTERN[0]


def text_sheets(text: str) -> dict[str, Sheet]:
    """Return the text as a sheet for each separator that it may have."""
    for start in range(0, len(text) - _LINE, _LINE):
        if text.find("\n", start, start + _LINE) < 0 and text.find("\r", start, start + _LINE) < 0:
            raise limits.LimitError(f"{_LINE:,} characters in a line", limits.COPY)
    separators = [s for s in SEPARATORS if s in text] or [","]
    if (declared := _DECLARED.match(text)) and declared[1] not in '"\r':
        separators, text = [declared[1]], text[declared.end() :]  # Excel shows no row for it
    data = re.sub("\r\r\n|[\x85\u2028]", "\n", text).encode() if _odd_ends(text) else text.encode()
    return {s: Sheet("", partial(_rows, data, s)) for s in separators}


def _odd_ends(text: str) -> bool:
    return "\r\r\n" in text or not ("\n" in text or "\r" in text)


def _rows(data: bytes, separator: str) -> Iterator[NumberedRow]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = extra_lines = 0
    try:
        for number, row in enumerate(reader, 1):
            if reader.line_num != number + extra_lines:
                extra_lines = reader.line_num - number
                if _swallowed_rows(row, separator):
                    raise _open_quotation(number)
            if len(row) > limits.COLUMNS:
                raise limits.LimitError(f"{limits.COLUMNS:,} columns", limits.COPY)
            if any(row):
                yield number, row
    except csv.Error:
        raise _open_quotation(number + 1) from None


def _swallowed_rows(row: list[str], separator: str) -> bool:
    """Tell rows caught after a stray quotation mark from a remark of several lines."""
    least = max(1, len(row) - 2)
    return any(
        len(fields := line.split(separator)) > least
        and any(re.fullmatch(r'[-+<>.,\d" ]*\d[" ]*', field) for field in fields[:50])
        for cell in row
        for line in cell.splitlines()[1:]
    )


def _open_quotation(number: int) -> InputError:
    return InputError(
        f'Row {number}: a cell runs on and on, most likely from a quotation mark (") that is never '
        "closed. Close or remove it."
    )
