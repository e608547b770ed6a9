"""What a censored result that gives no number means, for the notes of a table."""

from collections.abc import Iterable

from ringtrial.engine.data.table import NOT_DETECTED

_LIMITS = {
    "<LOD": "below the laboratory’s limit of detection",
    "<LOQ": "below the laboratory’s limit of quantification",
    "<limit": "below a limit that was not given as a number",
    ">LOD": "above the laboratory’s limit of detection",
    ">LOQ": "above the laboratory’s limit of quantification",
    ">limit": "above a limit that was not given as a number",
}


def limits_note(results: Iterable[str]) -> str:
    """Explain the limits without a number that occur among these printed results.

    >>> limits_note(["0.3", "<0.5", "<LOD", "n.d."])
    '<LOD: below the laboratory’s limit of detection.'
    """
    found = set(results)
    return " ".join(f"{text}: {meaning}." for text, meaning in _LIMITS.items() if text in found)


def censored_note(results: Iterable[str]) -> str:
    """Explain “n.d.” as well as the limits."""
    found = set(results)
    undetected = f"{NOT_DETECTED}: not detected." if NOT_DETECTED in found else ""
    return f"{undetected} {limits_note(found)}".strip()
