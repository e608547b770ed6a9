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


def shown_version(version: Submission) -> Submission:
    """Return the version itself or, if its values are withheld, the last one before the move.

    A move is withheld, and so is all that follows it until the laboratory itself submits again.
    """
    if version.number == 1 or version.entered_by.laboratory_id is not None:
        return version
    versions = version.laboratory.submissions.filter(number__lte=version.number)
    own = versions.filter(entered_by__laboratory__isnull=False).last()
    moves = versions.filter(source=Submission.Source.MOVE, number__gt=own.number if own else 0)
    move = moves.first()
    if move is None or not has_secret_codes(version.laboratory):
        return version
    return versions.get(number=move.number - 1)


def is_withheld(version: Submission | None) -> bool:
    return version is not None and shown_version(version) != version
