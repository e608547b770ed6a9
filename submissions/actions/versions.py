"""Storing a version of a laboratory's results, for the form, the API, imports and moves."""

from collections.abc import Sequence
from typing import Any

from accounts.exceptions import Refused
from ringtrial.audit_chain import results_digest
from ringtrial.engine.data.table import Qualifier, ResultRow
from studies import audit
from studies.models import Laboratory, Membership, Study
from submissions.models import Result, Submission


def store_version(
    study: Study,
    member: Membership,
    laboratory: Laboratory,
    results: Sequence[Result],
    **details: Any,
) -> Submission:
    """Store unsaved results as the next version, with `details` as further fields of `Submission`.

    The caller holds the study's lock, and has checked the role and the state. One that stores
    several laboratories takes them in the order of their codes, since the audit chain shows it.
    """
    if not laboratory.takes_part:
        raise Refused(
            f"Laboratory {laboratory.code} has {laboratory.status}, so it cannot report results."
        )
    submission = Submission(
        laboratory=laboratory,
        number=laboratory.submissions.count() + 1,
        entered_by=member,
        **details,
    )
    if submission.number > 1 and not submission.reason.strip():
        raise Refused("Say why the results are corrected.", field="reason")
    submission.save()
    for result in results:
        result.submission = submission
    Result.objects.bulk_create(results)
    laboratory.status, laboratory.reopened = Laboratory.Status.ACCEPTED, False
    laboratory.save(update_fields=["status", "reopened"])
    after = {
        "laboratory": laboratory.code,
        "version": submission.number,
        "source": submission.source,
        "results": len(results),
        "digest": results_digest(_row(laboratory, result) for result in results),
    }
    audit.record(study, member, "results.submitted", after=after, reason=submission.reason)
    return submission


def _row(laboratory: Laboratory, result: Result) -> ResultRow:
    place = (result.level.name, result.sample, result.replicate)
    return ResultRow(
        result.measurand.name, laboratory.code, *place, result.value, Qualifier(result.qualifier)
    )
