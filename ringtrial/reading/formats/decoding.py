"""Detecting a text file's encoding, and decoding it."""

import codecs
import re

from ringtrial.engine.errors import InputError
from ringtrial.reading.typography import quote

_BY_BOM = {
    codecs.BOM_UTF32_LE: "UTF-32-LE",
    codecs.BOM_UTF32_BE: "UTF-32-BE",
    codecs.BOM_UTF16_LE: "UTF-16-LE",
    codecs.BOM_UTF16_BE: "UTF-16-BE",
}
_WESTERN = ("Windows-1252", "Macintosh", "CP850")
_USUAL = dict.fromkeys("ÄÖÜêëâîïôùûœÉÑãõåøæÅØº²³±×‰\xa0–—−’“”„«»€·", 0.8)
_USUAL |= dict.fromkeys("äöüßéèàçáíóúñµμ°", 1.0)
_SAMPLE = 2**16
# Python's codecs for other things than a file's characters.
_NO_ENCODINGS = re.compile("idna|punycode|(?:raw-)?unicode-escape|undefined|utf-7|charmap")


def decode(data: bytes) -> tuple[str, str, bool]:
    """Return the text, its encoding, and whether that was a guess."""
    encoding = next((name for mark, name in _BY_BOM.items() if data.startswith(mark)), "")
    if encoding := encoding or _wide_without_bom(data[:_SAMPLE]):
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
        return _repair(data.decode(errors="surrogateescape")), "UTF-8 and Windows-1252", True
    encoding = _guess(sample)
    return data.decode(encoding, "replace"), encoding, True


def decode_as(data: bytes, encoding: str) -> str:
    """Return the text in an encoding that the user named."""
    try:
        if _NO_ENCODINGS.fullmatch(codecs.lookup(encoding).name):
            raise LookupError(encoding)
        text = data.removeprefix(codecs.BOM_UTF8).decode(encoding).lstrip("\ufeff").rstrip("\0\x1a")
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise InputError(
            f"Line {line} is not text in {quote(encoding)}. Name another encoding, or none."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"There is no encoding {quote(encoding)}. Usual ones are utf-8, windows-1252, "
            "windows-1250, windows-1251, shift_jis and gb18030."
        ) from None
    if "\0" in text:
        raise InputError(f"The file is not text in {quote(encoding)}. Name another, or none.")
    return text


def _wide_without_bom(start: bytes) -> str:
    """Recognise UTF-16 and UTF-32 without a byte-order mark, by where the zero bytes fall."""
    zeros = "".join("0" if start[i::4].count(0) * 8 > len(start) else "x" for i in range(4))
    found = {"x0x0": "UTF-16-LE", "0x0x": "UTF-16-BE", "x000": "UTF-32-LE", "000x": "UTF-32-BE"}
    return found.get(zeros, "")


def _usual_share(text: str) -> float:
    others = [c for c in text if not c.isascii()]
    return sum(_USUAL.get(c, 0) for c in others) / max(1, len(others))


def _repair(text: str) -> str:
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
