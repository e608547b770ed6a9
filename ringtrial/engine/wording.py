"""Lists and counts in the engine's sentences."""

from collections.abc import Iterable

_MOST_LISTED = 12


def listing(items: Iterable[str], conjunction: str = "and") -> str:
    """List the distinct items, cutting a long list short.

    >>> listing("abca", "or")
    'a, b or c'
    """
    names = list(dict.fromkeys(items))
    if len(names) > _MOST_LISTED:
        names[_MOST_LISTED - 1 :] = [f"{len(names) - _MOST_LISTED + 1} more"]
    *most, last = names
    return f"{', '.join(most)} {conjunction} {last}" if most else last


def laboratories(labs: Iterable[str]) -> str:
    names = list(dict.fromkeys(labs))
    return f"{'laboratory' if len(names) == 1 else 'laboratories'} {listing(names)}"


def levels_named(labels: Iterable[str]) -> str:
    names = list(dict.fromkeys(labels))
    return f"{'level' if len(names) == 1 else 'levels'} {listing(names)}"


def counted(count: int, noun: str) -> str:
    """Return the subject of a sentence with its verb.

    >>> counted(1, "result"), counted(2, "result")
    ('1 result is', '2 results are')
    """
    return f"1 {noun} is" if count == 1 else f"{count} {noun}s are"


def percent(share: float, *, decimal_comma: bool = False, space: str = " ") -> str:
    """Write a significance level.

    >>> percent(0.05), percent(0.005, decimal_comma=True)
    ('5 %', '0,5 %')
    """
    number = f"{100 * share:g}"
    return f"{number.replace('.', ',') if decimal_comma else number}{space}%"
