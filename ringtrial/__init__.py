"""Precision of measurement methods by ISO 5725.

>>> import pandas, ringtrial
>>> results = pandas.DataFrame({"lab": [1, 1, 2, 2], "level": "A", "value": [4.1, 4.3, 4.6, 4.8]})
>>> ringtrial.analyse(results).precision()[["level", "p", "mean", "s_r", "s_R"]].round(3)
  level  p  mean    s_r    s_R
0     A  2  4.45  0.141  0.367
"""

from importlib import import_module

# Importing `typing` would lengthen the moment before the command can answer Ctrl-C quietly.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ringtrial.dataframes import Statistics, analyse
    from ringtrial.engine.errors import InputError
    from ringtrial.engine.options import Exclusion, Reference
    from ringtrial.engine.planning import Plan

__all__ = ["Exclusion", "InputError", "Plan", "Reference", "Statistics", "analyse"]

_HOMES = {
    "Exclusion": "engine.options",
    "InputError": "engine.errors",
    "Plan": "engine.planning",
    "Reference": "engine.options",
    "Statistics": "dataframes",
    "analyse": "dataframes",
}


def __getattr__(name: str) -> "Any":
    """Import on first use: pandas alone takes longer to load than a usual analysis to run."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
