"""`ringtrial export`: write the evidence bundle of a study's approved report."""

import argparse
from pathlib import Path

from config.installation import add_data_argument, start_existing
from ringtrial.atomic_files import write_whole
from ringtrial.commands.failures import cannot_write
from ringtrial.commands.transliteration import escape_bytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "slug",
        type=escape_bytes,
        metavar="SLUG",
        help="the study, as in its address /studies/SLUG/",
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="the zip file to write")
    add_data_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    start_existing(arguments.data)

    from accounts.exceptions import Refused
    from config.database import require_this_release
    from reports.files.evidence_bundle import bundle
    from reports.models import Version
    from studies.models import Study

    require_this_release()
    if (study := Study.objects.filter(slug=arguments.slug).first()) is None:
        raise SystemExit(
            f"There is no study “{arguments.slug}”. Give the part of its address after /studies/, "
            "and the installation's folder with --data."
        )
    if (version := Version.objects.in_force(study)) is None:
        raise SystemExit(f"“{study}” has no approved report yet, so it has no evidence bundle.")
    try:
        write_whole(arguments.file, bundle(version))
    except Refused as refusal:
        raise SystemExit(str(refusal)) from None
    except OSError as error:
        raise SystemExit(cannot_write(arguments.file, error)) from None
    print(f"Wrote the evidence for version {version.number} of “{study}” to {arguments.file}.")
    return 0
