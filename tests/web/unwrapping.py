"""A page's markup as it would be if its template broke no lines."""

import re

_TEXTAREA = re.compile(r"(?s)(?<=>)([^<]*)(?=</textarea>)")
_BREAK = re.compile(r" *\n[ \n]*")
_AT_AN_EDGE = re.compile(r"(<(?!input|img|br)\w[^<>]*>)\n|\n(?=</)")


def unwrapped(markup):
    """A break at either end of an element goes, and any other becomes a space.

    What a textarea holds is left as it is.
    """
    parts = _TEXTAREA.split(markup)
    parts[::2] = [
        _AT_AN_EDGE.sub(r"\1", _BREAK.sub("\n", part)).replace("\n", " ") for part in parts[::2]
    ]
    return "".join(parts)
