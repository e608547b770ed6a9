"""What a correction did to the queried cell. That gives its level away, so no laboratory is told.

Where levels are secret, a correction anywhere in the measurand closes a query as corrected.
"""

from collections import defaultdict
from collections.abc import Iterable

from ringtrial.engine.data.table import Qualifier
from submissions.models import Query, Result, Submission

CORRECTED_ELSEWHERE = "corrected_elsewhere"


def corrected_elsewhere(queries: Iterable[Query]) -> set[Query]:
    """Return those that were closed by a correction which left the queried cell as it was."""
    corrected = [query for query in queries if query.correction_id]
    if not corrected:
        return set()
    versions = Submission.objects.filter(laboratory__in={q.laboratory_id for q in corrected})
    numbers = dict(versions.values_list("pk", "number"))
    results = Result.objects.filter(
        submission__in=versions,
        measurand__in={query.measurand_id for query in corrected},
        level__in={query.level_id for query in corrected},
    ).exclude(qualifier=Qualifier.MISSING)
    cells: dict[tuple[int, ...], dict[tuple[str, str], object]] = defaultdict(dict)
    for r in results.select_related("submission"):
        cell = cells[r.submission.laboratory_id, r.measurand_id, r.level_id, r.submission.number]
        cell[r.sample, r.replicate] = str(r.value), r.qualifier, r.readings

    def stands(query: Query) -> bool:
        cell = query.laboratory_id, query.measurand_id, query.level_id
        number = numbers[query.correction_id or 0]
        return cells[*cell, number] == cells[*cell, number - 1]

    return set(filter(stands, corrected))
