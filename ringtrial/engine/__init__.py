"""Designs, planning, and a table of results to statistics. No input or output."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ringtrial.engine.analysis import analyse, estimate
    from ringtrial.engine.options import Exclusion, Options, Reference

__all__ = ["Exclusion", "Options", "Reference", "analyse", "estimate"]


def __getattr__(name: str) -> Any:
    """Import on first use, so that code which only reads a table does not wait for SciPy."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{'analysis' if name.islower() else 'options'}"), name)
