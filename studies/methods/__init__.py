"""Methods whose results Ringtrial computes from readings. A new one is one file, listed here."""

from studies.methods import iso5077
from studies.methods.base import Method, Setting

METHODS: dict[str, Method] = {method.name: method for method in (iso5077.METHOD,)}

__all__ = ["METHODS", "Method", "Setting"]
