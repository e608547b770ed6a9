"""Starts the `ringtrial` command.

The application's packages have common names, such as `config` and `analysis`. So an installation
keeps them in a private folder, which is on the import path of this command alone.
"""

import sys
from collections.abc import Sequence

INTERRUPTED = 130  # what a shell reports for Ctrl-C


def main(argv: Sequence[str] | None = None) -> int:
    try:
        from pathlib import Path

        library = Path(__file__).resolve().parent
        private = library / "_application"  # A checkout has them beside the library instead.
        sys.path.insert(0, str(private if private.is_dir() else library.parent))

        from ringtrial import commands

        return commands.main(argv)
    except KeyboardInterrupt:
        return INTERRUPTED


if __name__ == "__main__":
    if not sys.flags.safe_path:
        del sys.path[0]  # the current folder, where a user's `statistics.py` would hide Python's
    sys.exit(main())
