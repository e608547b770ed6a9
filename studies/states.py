"""Locking a study, checking its state and what it holds so far, and moving it between states."""

from django.http import Http404

from accounts.exceptions import Refused
from studies import audit
from studies.models import Membership, State, Study

ONWARD = {
    State.DRAFT: State.COLLECTING,
    State.COLLECTING: State.ANALYSIS,
    State.ANALYSIS: State.REVIEW,
    State.REVIEW: State.APPROVED,
}
BACK = {
    State.ANALYSIS: State.COLLECTING,
    State.REVIEW: State.ANALYSIS,
    State.APPROVED: State.ANALYSIS,
}
PHRASES = {
    State.DRAFT: "a draft",
    State.COLLECTING: "collecting results",
    State.ANALYSIS: "in analysis",
    State.REVIEW: "with the panel for review",
    State.APPROVED: "approved",
}


def lock(study: Study) -> Study:
    """Return the study as it now is, and hold it until the transaction ends.

    Every action starts here, so a study's changes happen one at a time and its chain cannot fork.
    """
    if (locked := Study.objects.select_for_update().filter(pk=study.pk).first()) is None:
        raise Http404
    return locked


def require_state(study: Study, *states: State) -> None:
    if study.archived_at is not None:
        raise Refused("This study is archived, so nothing in it can change.")
    if study.state not in states:
        wanted = " or ".join(PHRASES[state] for state in states)
        raise Refused(
            f"The study is now {PHRASES[State(study.state)]}. This can be done only while it is {wanted}."
        )


def move(study: Study, actor: Membership | None, to: State, *, reason: str = "") -> None:
    """Move a locked study one step on or, with a reason, back."""
    require_state(study, *(state for state in State if to in (ONWARD.get(state), BACK.get(state))))
    if BACK.get(State(study.state)) == to and not reason.strip():
        raise Refused(
            "Say why the study goes back. The reason is kept in the audit trail.", field="reason"
        )
    audit.record(
        study,
        actor,
        "study.moved",
        before={"state": study.state},
        after={"state": to},
        reason=reason,
    )
    study.state = to
    study.save(update_fields=["state"])


def has_results(study: Study) -> bool:
    return study.laboratories.filter(submissions__isnull=False).exists()


def has_draft_results(study: Study) -> bool:
    """Whether some laboratory has typed results that it has not yet submitted."""
    return study.laboratories.filter(draft__isnull=False).exclude(draft__fields={}).exists()


def has_samples(study: Study) -> bool:
    """Whether the samples' codes have been drawn, even if all were withdrawn since."""
    return study.levels.filter(samples__isnull=False).exists() or study.withdrawn_samples.exists()
