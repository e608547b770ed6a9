"""Moving a result that was reported in the wrong cell or place (ISO 5725-2 8.2.6)."""

from django.db import transaction
from django.http import Http404

from accounts.exceptions import ConfirmationRequired, Refused
from accounts.models import User
from ringtrial.reading.typography import quote
from studies.models import REPORTING, Level, Measurand, Role
from studies.permissions import require_role
from studies.places import Place, planned_places
from studies.scope import Scope
from studies.states import lock, require_state
from submissions.actions.versions import store_version
from submissions.models import DETAILS, Result, Submission
from submissions.rearranged import can_correct, has_secret_codes


@transaction.atomic
def move_result(
    *,
    actor: User,
    result: Result,
    level: Level,
    place: Place | None = None,
    measurand: Measurand | None = None,
    whole_cell: bool = False,
    reason: str,
    despite_codes: bool = False,
) -> Submission:
    """Move a result of the latest version within its laboratory, as a new version.

    `place` and `measurand` default to the result's own. Whatever stands there takes the place that
    is left, so the two are swapped. With `whole_cell`, every result of the cell goes with it, each
    keeping its place. A move that a laboratory with coded samples will see needs `despite_codes`.
    """
    last = result.submission
    laboratory = last.laboratory
    study = lock(laboratory.study)
    member = require_role(actor, study, Role.STATISTICIAN, Role.COORDINATOR)
    require_state(study, *REPORTING)
    measurand = measurand or result.measurand
    if {measurand.study_id, level.study_id} != {study.pk}:
        raise Http404
    if laboratory.submissions.filter(number__gt=last.number).exists():
        raise Refused("These results have been corrected meanwhile. Look at them again.")

    if not Scope(study, laboratory).asks(laboratory, measurand, level):
        raise Refused(
            f"Laboratory {laboratory.code} is not asked for {quote(measurand.name)} in level "
            f"{quote(level.name)}. The coordinator can change that in the plan.",
            field="level",
        )

    results = [each.copy() for each in last.results.select_related("measurand", "level")]
    current = Place(result.sample, result.replicate)
    place = current if whole_cell or place is None else Place(*place)
    here, there = (result.measurand, result.level, current), (measurand, level, place)
    if here == there:
        raise Refused("The result is already there. Choose another level or place.")
    if place not in {*planned_places(study), *(Place(r.sample, r.replicate) for r in results)}:
        raise Refused("The study's design has no such place in a cell.", field="place")
    for each in results:
        for start, end in ((here, there), (there, here)):
            in_cell = (each.measurand, each.level) == start[:2]
            if in_cell and (whole_cell or (each.sample, each.replicate) == start[2]):
                each.measurand, each.level = end[:2]
                if not whole_cell:
                    each.sample, each.replicate = end[2]
                break

    laboratory.refresh_from_db()
    laboratory.study = study
    if has_secret_codes(laboratory) and can_correct(laboratory) and not despite_codes:
        raise ConfirmationRequired(
            f"Laboratory {laboratory.code} can still correct its results, so it will see where they "
            "now stand. That can show it which samples belong together. Wait until collection is "
            "closed for it and it has no open query. Or confirm below that it may see this."
        )
    was_reopened = laboratory.reopened
    details = {name: getattr(last, name) for name in (*DETAILS, "practice", "overridden_warnings")}
    moved = store_version(
        study, member, laboratory, results, source=Submission.Source.MOVE, reason=reason, **details
    )
    if was_reopened:  # A move does not use up the laboratory's one further submission.
        laboratory.reopened = True
        laboratory.save(update_fields=["reopened"])
    return moved
