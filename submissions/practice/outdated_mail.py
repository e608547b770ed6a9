"""Whether a delayed message about the practice round is still true."""

from django.utils import timezone

from jobs.models import Mail
from studies.models import Letter
from studies.undelivered_mail import DEADLINE_CHANGED, DISPATCH_TAKEN_BACK, SUPERSEDED, has_newer
from submissions.practice.emails import Occasion
from submissions.practice.standing import PracticeStanding, practice_standing


def why_outdated(mail: Mail) -> str:
    """Say why the message should no longer go, or return ""."""
    letter = Letter.objects.filter(mail=mail, kind__in=list(Occasion)).first()
    if letter is None or letter.laboratory is None:
        return ""
    standing = practice_standing(letter.laboratory)
    if not letter.laboratory.takes_part:
        return "The laboratory no longer takes part."
    if letter.kind in (Occasion.PASSED, Occasion.AGAIN) and (
        standing.verdict is None or standing.verdict.pk != letter.reference
    ):
        return "The laboratory has been given another verdict since."
    return "" if letter.kind == Occasion.PASSED else _of_call_for_a_try(letter, standing)


def _of_call_for_a_try(letter: Letter, standing: PracticeStanding) -> str:
    if standing.passed:
        return "The laboratory has passed the practice round."
    if standing.awaits_verdict or (
        standing.last_try and standing.last_try.submitted_at > letter.mail.created_at
    ):
        return "The laboratory has submitted its practice results."
    if not standing.is_open:
        return "The practice round is no longer open to this laboratory."
    if letter.kind != Occasion.AGAIN and not standing.owes_results:
        return DISPATCH_TAKEN_BACK
    if letter.deadline and letter.deadline != standing.deadline:
        return DEADLINE_CHANGED
    if letter.deadline and letter.mail.created_at < letter.deadline <= timezone.now():
        return "The deadline has passed since this was written."
    return SUPERSEDED if has_newer(letter) else ""
