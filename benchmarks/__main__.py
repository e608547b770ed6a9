"""`make bench`: run the benchmarks, and print their tables."""

import argparse
import os
import platform
import re
import tempfile
from importlib.metadata import version
from pathlib import Path

from benchmarks import decision, engine, lifetime, pages, peer, workers
from benchmarks.simulation import SIZES
from benchmarks.tables import MarkdownTable, rewritten

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
PARTS = {
    "engine": (engine.measure, ["usual", "large", "huge"]),
    "decision": (decision.measure, ["usual", "large"]),
    "pages": (pages.measure, ["usual", "crowded"]),
    "lifetime": (lifetime.measure, ["usual", "tenth", "large"]),
    "workers": (workers.measure, ["large"]),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--sizes", nargs="+", choices=SIZES, help="in place of each part's own")
    parser.add_argument("--write", action="store_true", help="put the tables in the manual too")
    arguments = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package is compiled, as is lme4.

    def show(table: MarkdownTable) -> None:
        print(table, end="\n\n", flush=True)
        if arguments.write:
            PAGE.write_text(rewritten(PAGE.read_text(), table))

    show(_machine())
    with tempfile.TemporaryDirectory(prefix="ringtrial-bench-") as folder:
        for part in arguments.parts:
            measure, usual = PARTS[part]
            for table in measure(Path(folder), [SIZES[name] for name in arguments.sizes or usual]):
                show(table)


def _machine() -> MarkdownTable:
    named = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    processor = named[1] if named else platform.machine()
    libraries = (f"{name} {version(name)}" for name in ("NumPy", "SciPy", "Django"))
    row = [
        f"{processor}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}",
        ", ".join([f"Python {platform.python_version()}", *libraries]),
        peer.versions(),
        f"{os.getloadavg()[0]:.1f}",
    ]
    return MarkdownTable(
        "machine", ["Machine", "Ringtrial's side", "The peer", "Load at the start"], [row]
    )


if __name__ == "__main__":
    main()
