"""Excluding and retaining results, and changing one's mind."""

import secrets
from collections.abc import Sequence
from dataclasses import asdict
from typing import NamedTuple

from django.db import transaction

from accounts.exceptions import Refused
from accounts.models import User
from analysis import decision_targets, surplus_results
from analysis.measurand_state import MeasurandState, state_of, states_of
from analysis.models import Decision
from analysis.runs import read_results, request_runs
from ringtrial.engine.options import Exclusion, covers
from ringtrial.engine.scrutiny.rejected_share import RejectedShare
from ringtrial.engine.wording import listing
from studies import audit
from studies.models import Measurand, Membership, Role, State, Study
from studies.permissions import require_role
from studies.states import lock, require_state

LONGEST_REASON = 4000


class NewDecision(NamedTuple):
    target: Exclusion
    reason: str
    ground: str = Decision.Ground.STATISTICAL
    kind: str = Decision.Kind.EXCLUDE


def begin(actor: User, study: Study) -> tuple[Study, Membership]:
    """Lock the study for a statistician's change."""
    study = lock(study)
    member = require_role(actor, study, Role.STATISTICIAN)
    require_state(study, State.ANALYSIS)
    return study, member


def written(text: str, field: str, missing: str = "") -> str:
    """Return a reason as it is to be kept. It may be empty unless `missing` says what to write."""
    if missing and not text.strip():
        raise Refused(missing, field=field)
    if len(text) > LONGEST_REASON:
        raise Refused(f"Shorten this to {LONGEST_REASON} characters.", field=field)
    return text.strip()


@transaction.atomic
def decide(
    *,
    actor: User,
    measurand: Measurand,
    new_decisions: Sequence[NewDecision],
    excess_reason: str = "",
    every_measurand: bool = False,
    seen: str = "",
) -> list[Decision]:
    """Record all of these or none. Each replaces any decision in force on the same target.

    `seen` is the digest of the dataset that the statistician was shown.
    """
    study, member = begin(actor, measurand.study)
    state = state_of(study, measurand)
    now = read_results(state).table
    shown = measurand.datasets.filter(digest=seen).first()
    for target, *_ in new_decisions:
        name = decision_targets.name_of(target, study.design)
        if not decision_targets.rows_of(now, target):
            raise Refused(f"There are no results for {name}.")
        if shown and decision_targets.differ(shown.table, now, target):
            raise Refused(f"The results of {name} have just been corrected. Look at them again.")
    others = states_of(study, study.measurands.exclude(pk=measurand.pk)) if every_measurand else []
    made = []
    for each in (state, *others):
        table = read_results(each).table
        present = [one for one in new_decisions if decision_targets.rows_of(table, one.target)]
        made += _record_all(each, member, present, excess_reason)
    request_runs(study, [each.measurand for each in (state, *others)])
    return made


@transaction.atomic
def withdraw(*, actor: User, decision: Decision, reason: str) -> None:
    study, member = begin(actor, decision.measurand.study)
    state = state_of(study, decision.measurand)
    if decision not in state.decisions:
        raise Refused("This decision has already been withdrawn or replaced.")
    withdrawal = NewDecision(decision.target, reason, decision.ground, Decision.Kind.WITHDRAW)
    _record(state, member, withdrawal, decision)
    request_runs(study, [state.measurand])


@transaction.atomic
def cut_redundant(*, actor: User, measurand: Measurand) -> list[Decision]:
    """Exclude, by lot, what cells hold beyond the planned number (ISO 5725-2, 8.2.2)."""
    study, member = begin(actor, measurand.study)
    state = state_of(study, measurand)
    read_results(state)
    made = []
    while surplus := surplus_results.surpluses(state):
        for group in surplus:
            drawn = secrets.SystemRandom().sample(group.parts, len(group.parts) - group.planned)
            reason = (
                f"Redundant: drawn at random from {group.among}, to leave the planned "
                f"{group.planned} (ISO 5725-2, 8.2.2)."
            )
            lots = [NewDecision(part, reason, Decision.Ground.TECHNICAL) for part in drawn]
            made += [_record(state, member, lot, _standing(state, lot.target)) for lot in lots]
    if not made:
        raise Refused("No cell holds more results than were planned.")
    request_runs(study, [measurand])
    return made


def newly_excessive(
    state: MeasurandState, new_decisions: Sequence[NewDecision]
) -> dict[str, RejectedShare]:
    """Return the levels at which these would take the share removed past 2/9, or further past."""
    assert state.dataset is not None
    before = {level: share.statistical for level, share in state.shares().items()}
    after = decision_targets.shares(state.dataset.table, *excluded_after(state, new_decisions))
    return {
        level: share
        for level, share in after.items()
        if share.excessive and share.statistical > before.get(level, 0)
    }


def excluded_after(
    state: MeasurandState, new_decisions: Sequence[NewDecision]
) -> tuple[list[Exclusion], list[Exclusion]]:
    """Return what would be excluded on technical grounds, and what on statistical ones."""
    standing = {d.target: (d.kind, d.ground) for d in state.decisions}
    standing |= {each.target: (each.kind, each.ground) for each in new_decisions}
    technical, statistical = (
        [target for target, found in standing.items() if found == (Decision.Kind.EXCLUDE, ground)]
        for ground in (Decision.Ground.TECHNICAL, Decision.Ground.STATISTICAL)
    )
    return technical, statistical


def _record_all(
    state: MeasurandState,
    member: Membership,
    new_decisions: Sequence[NewDecision],
    excess_reason: str,
) -> list[Decision]:
    past = set(newly_excessive(state, new_decisions))
    if past:
        asked = (
            f"More than 2/9 of the results for {state.measurand.name} would be removed on statistical "
            f"grounds at level {listing(sorted(past))}. Say why that is acceptable."
        )
        excess_reason = written(excess_reason, "excess_reason", asked)
    made = []
    for new_decision in new_decisions:
        target, reason, ground, kind = new_decision
        if kind not in (Decision.Kind.EXCLUDE, Decision.Kind.RETAIN):
            raise Refused("Choose whether to exclude or to retain.", field="kind")
        if ground not in Decision.Ground.values:
            raise Refused("Choose technical or statistical grounds.", field="ground")
        if target.level is None and (target.sample or target.replicate):
            raise Refused("Name the level of this sample or result.")
        _refuse_contradiction(state, new_decision)
        earlier = _standing(state, target)
        repeated = earlier and (earlier.kind, earlier.ground, earlier.reason) == (
            kind,
            ground,
            reason.strip(),
        )
        if not repeated or earlier in state.reopened:
            concerned = bool(past) and target.level in (None, *past)
            excess = excess_reason if concerned else ""
            made.append(_record(state, member, new_decision, earlier, excess))
    return made


def _standing(state: MeasurandState, target: Exclusion) -> Decision | None:
    return next((decision for decision in state.decisions if decision.target == target), None)


def _refuse_contradiction(state: MeasurandState, new_decision: NewDecision) -> None:
    """A report must never say that results were retained while its figures leave them out."""
    for other in state.decisions:
        if other.target == new_decision.target or other.kind == new_decision.kind:
            continue
        pair = (other.target, new_decision.target)
        if covers(*(pair if other.excludes else reversed(pair))):
            name = decision_targets.name_of(other.target, state.study.design)
            done = "excluded" if other.excludes else "retained"
            raise Refused(
                f"You have {done} {name} for {state.measurand.name}. Withdraw that decision first."
            )


def _record(
    state: MeasurandState,
    member: Membership,
    new_decision: NewDecision,
    earlier: Decision | None,
    excess_reason: str = "",
) -> Decision:
    study, target = state.study, new_decision.target
    decision = Decision(
        measurand=state.measurand,
        laboratory=study.laboratories.get(code=target.lab),
        level=None if target.level is None else study.levels.get(name=target.level),
        sample=target.sample,
        replicate=target.replicate,
        kind=new_decision.kind,
        ground=new_decision.ground,
        reason=written(
            new_decision.reason, "reason", "Give a reason. It is kept with the decision."
        ),
        excess_reason=excess_reason,
        dataset=read_results(state),
        replaces=earlier,
        made_by=member,
    )
    decision.save()
    state.decisions = [each for each in (*state.decisions, decision) if each != earlier]
    after = asdict(target) | {"measurand": state.measurand.name, "ground": decision.ground}
    if excess_reason:
        after["beyond two ninths"] = audit.Private(excess_reason)
    actions = {"exclude": "results.excluded", "retain": "results.retained"}
    audit.record(
        study,
        member,
        actions.get(decision.kind, "decision.withdrawn"),
        before={"decision": earlier.kind, "ground": earlier.ground} if earlier else None,
        after={name: value for name, value in after.items() if value is not None},
        reason=decision.reason,
    )
    return decision
