"""Keeping from a laboratory where the statistician has moved the results of its coded samples.

Set beside what the laboratory reported, the moved values show which samples belong together. So it
sees them only while it can correct its results, and whoever lets it do so is asked first.
"""

from studies.models import Laboratory, State
from submissions.models import Query, Submission


def has_secret_codes(laboratory: Laboratory) -> bool:
    return laboratory.samples.exclude(sample="", replicate="").exists()


def can_correct(laboratory: Laboratory) -> bool:
    """Say whether its form, which holds the latest version, is open to it."""
    return (
        laboratory.study.state == State.COLLECTING
        or laboratory.reopened
        or laboratory.queries.filter(outcome=Query.Outcome.OPEN).exists()
    )


def withheld_versions(laboratory: Laboratory) -> dict[int, int]:
    """Return the number of each version that is withheld, with that of the last before the move.

    A move is withheld, and so is all that follows it until the laboratory itself submits again.
    """
    found: dict[int, int] = {}
    versions = laboratory.submissions.values_list("number", "source", "entered_by__laboratory")
    for number, source, by_laboratory in versions:
        if by_laboratory is None and (source == Submission.Source.MOVE or number - 1 in found):
            found[number] = found.get(number - 1, number - 1)
    return found if has_secret_codes(laboratory) else {}


def shown_version(version: Submission) -> Submission:
    """Return the version itself or, if its values are withheld, the last one before the move."""
    shown = withheld_versions(version.laboratory).get(version.number)
    return version.laboratory.submissions.get(number=shown) if shown else version


def is_withheld(version: Submission | None) -> bool:
    return version is not None and shown_version(version) != version
