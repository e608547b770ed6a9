"""Recording and withdrawing the homogeneity check of a material."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from django.db import transaction
from django.http import Http404
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from ringtrial.engine.errors import InputError
from ringtrial.engine.homogeneity import check_homogeneity
from studies import audit
from studies.models import CHANGEABLE, HomogeneityCheck, Level, Measurand, Membership, Study
from studies.permissions import lock_as_coordinator
from studies.validators import clean_message


@transaction.atomic
def record_check(
    *,
    actor: User,
    measurand: Measurand,
    level: Level,
    results: Mapping[str, Sequence[Decimal]],
    sigma_R: Decimal,
    reason: str = "",
) -> HomogeneityCheck:
    """Judge results by container. To replace the check in force takes a `reason`."""
    study, coordinator = lock_as_coordinator(actor, measurand.study, *CHANGEABLE)
    if level.study_id != study.pk:
        raise Http404
    try:
        outcome = check_homogeneity(results, sigma_R)
    except InputError as error:
        raise Refused(str(error)) from error
    checks = HomogeneityCheck.objects.in_force(study)
    if earlier := checks.filter(measurand=measurand, level=level).first():
        if earlier.content == outcome.to_dict() and earlier.unit == measurand.unit:
            return earlier
        reason = clean_message(reason, "Say why this replaces the earlier check.", field="reason")
        _withdraw(study, coordinator, earlier, reason)
    check = HomogeneityCheck.objects.create(
        measurand=measurand, level=level, unit=measurand.unit, content=outcome.to_dict()
    )
    audit.record(study, coordinator, "homogeneity.checked", after=_described(check))
    return check


@transaction.atomic
def withdraw_check(*, actor: User, check: HomogeneityCheck, reason: str) -> None:
    """Keep a check out of the report, as when it was entered for the wrong material."""
    study, coordinator = lock_as_coordinator(actor, check.measurand.study, *CHANGEABLE)
    reason = clean_message(reason, "Say why you withdraw this check.", field="reason")
    if not HomogeneityCheck.objects.in_force(study).filter(pk=check.pk).exists():
        raise Refused("This check has already been withdrawn or replaced.")
    _withdraw(study, coordinator, check, reason)


def _withdraw(study: Study, member: Membership, check: HomogeneityCheck, reason: str) -> None:
    check.withdrawn_at, check.reason = timezone.now(), reason
    check.save(update_fields=["withdrawn_at", "reason"])
    audit.record(study, member, "homogeneity.withdrawn", before=_described(check), reason=reason)


def _described(check: HomogeneityCheck) -> dict[str, object]:
    return {
        "measurand": check.measurand.name,
        "level": check.level.name,
        "containers": check.outcome.g,
        "expected": check.outcome.sigma_R,
        "verdict": check.outcome.verdict.value,
    }
