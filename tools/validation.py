"""Rewrite the validation page, print what it was run on, and fail if a figure differs."""

import platform
import sys
from datetime import UTC, datetime
from importlib.metadata import version

from tools.published.page import PAGE, figures, render, run_comparisons

if __name__ == "__main__":
    sections = run_comparisons()
    PAGE.write_text(render(sections), encoding="utf-8", newline="\n")
    agreeing = [figure.agrees for section in sections.values() for figure in figures(section)]
    print(f"{sum(agreeing)} of {len(agreeing)} figures agree; see docs/{PAGE.name}.")
    print(*(f"{name} {version(name)}," for name in ("ringtrial", "numpy", "scipy")), end=" ")
    print(f"Python {platform.python_version()}, {platform.platform()}")
    print(f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC")
    sys.exit(0 if all(agreeing) else 1)
