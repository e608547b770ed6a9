"""Which limit a censored result names, where it gives no number. The engine is not told."""

from ringtrial.engine.data.table import SIGNS
from ringtrial.reading.values.parsing import limit_name
from studies.models import Study
from submissions.current_results import current_submissions
from submissions.models import Result, Submission

ResultKey = tuple[str, str, str, str, str]  # measurand, laboratory, level, sample and replicate


def named_limit(text: str, source: str) -> str:
    """Return “LOD”, “LOQ” or nothing. The API stores “<LOQ” for a limit that has no name."""
    return "" if source == Submission.Source.API else limit_name(text)


def limit_names(study: Study) -> dict[ResultKey, str]:
    """Return the names among the current results."""
    found = Result.objects.filter(
        submission__in=current_submissions(study), qualifier__in=list(SIGNS), value=None
    ).values_list(
        *("measurand__name", "submission__laboratory__code", "level__name", "sample", "replicate"),
        *("text", "submission__source"),
    )
    return {
        (measurand, code, level, sample, replicate): name
        for measurand, code, level, sample, replicate, text, source in found
        if (name := named_limit(text, source))
    }
