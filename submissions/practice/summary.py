"""What the report says of the practice round: counts alone, and no laboratory."""

from django.utils.translation import ngettext

from studies.models import Study
from submissions.models import PracticeTry, PracticeVerdict


def practice_summary(study: Study) -> str:
    """Return a few sentences, or nothing if no laboratory practised."""
    tried = set(
        PracticeTry.objects.filter(laboratory__study=study).values_list("laboratory", flat=True)
    )
    if not tried:
        return ""
    verdicts = list(PracticeVerdict.objects.filter(laboratory__study=study))
    again = len({each.laboratory_id for each in verdicts if each.judged_id and not each.passed})
    latest = {each.laboratory_id: each for each in verdicts}
    excused = sum(each.passed and pk not in tried for pk, each in latest.items())
    sentences = [
        ngettext(
            "There was a practice round, in which {count} laboratory measured a practice material.",
            "There was a practice round, in which {count} laboratories measured a practice material.",
            len(tried),
        ).format(count=len(tried))
    ]
    if again:
        text = ngettext(
            "One laboratory was asked for another try.",
            "Of these, {count} were asked for another try.",
            again,
        )
        sentences.append(text.format(count=again))
    else:
        sentences.append("No laboratory was asked for another try.")
    if excused:
        text = ngettext(
            "The coordinator passed one further laboratory without a try.",
            "The coordinator passed {count} further laboratories without a try.",
            excused,
        )
        sentences.append(text.format(count=excused))
    return " ".join([*sentences, "The practice results are not used in this report."])
