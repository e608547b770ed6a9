"""One cell or one laboratory: its results and their history, and what can be done about them."""

from dataclasses import dataclass, replace
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.functional import cached_property

from accounts.decorators import AuthenticatedRequest
from accounts.exceptions import refusals_on
from analysis import decision_targets, laboratory_record
from analysis.actions import decisions
from analysis.actions.decisions import NewDecision
from analysis.comparisons import side_by_side
from analysis.forms import (
    DecisionForm,
    EffectForm,
    MoveForm,
    QueryForm,
    WithdrawalForm,
    WorkbenchForm,
    key_of,
)
from analysis.measurand_state import OPEN
from analysis.models import Decision
from analysis.permissions import is_insider
from analysis.views.workbench import Workbench, workbench_page
from ringtrial import engine
from ringtrial.documents.inline_text import capital
from ringtrial.documents.workings import cell_steps
from ringtrial.engine.data.table import Qualifier, ResultTable
from ringtrial.engine.options import Exclusion, covers
from ringtrial.engine.outcome import Precision
from studies.models import Laboratory, Level, Role
from studies.places import Place, planned_places
from studies.scope import Scope
from submissions import query_mail
from submissions.actions import moves, queries
from submissions.forms import query_keeps_secrets
from submissions.models import Result
from submissions.query_outcomes import corrected_elsewhere
from submissions.rearranged import can_correct, has_secret_codes

_WHOLE_CELL = "cell"


@dataclass
class Subject:
    """The laboratory or cell that the address names."""

    workbench: Workbench
    laboratory: Laboratory
    level: Level | None

    @classmethod
    def asked(cls, workbench: Workbench) -> "Subject":
        query, study = workbench.request.GET, workbench.state.study
        if "\0" in query.get("lab", "") + query.get("level", ""):
            raise Http404
        reporting = study.laboratories.filter(submissions__number=1)
        laboratory = get_object_or_404(reporting, code=query.get("lab", ""))
        level = get_object_or_404(study.levels, name=query["level"]) if "level" in query else None
        return cls(workbench, laboratory, level)

    @property
    def target(self) -> Exclusion:
        return Exclusion(self.laboratory.code, self.level.name if self.level else None)

    @cached_property
    def versions(self) -> list[laboratory_record.SubmittedVersion]:
        return laboratory_record.versions(
            self.laboratory, self.workbench.state.measurand, self.level
        )

    @property
    def results(self) -> list[Result]:
        return self.versions[0].results

    @cached_property
    def standing(self) -> Decision | None:
        """The decision to start from: one that must be looked at again, or else the subject's own."""
        state, offered = self.workbench.state, dict(self.parts())
        own = (each for each in state.decisions if each.target == self.target)
        return next((d for d in (*state.reopened, *own) if key_of(d.target) in offered), None)

    def name(self, target: Exclusion) -> str:
        return decision_targets.name_of(target, self.workbench.state.study.design)

    def place(self, sample: str, replicate: str) -> str:
        return capital(self.name(Exclusion("", None, sample, replicate)))

    def parts(self) -> list[tuple[str, str]]:
        """Return what a decision can be about, beginning with the subject itself."""
        lab = Exclusion(self.laboratory.code)
        found = {lab: "The laboratory, at every level"}
        if self.level:
            found = {self.target: "This cell"}
            for r in (r for r in self.results if r.qualifier == Qualifier.MEASURED):
                if r.sample and r.replicate:
                    found[replace(self.target, sample=r.sample)] = self.place(r.sample, "")
                one = replace(self.target, sample=r.sample or None, replicate=r.replicate or None)
                found.setdefault(
                    one, f"{self.place(r.sample, r.replicate)}: {laboratory_record.shown(r)}"
                )
            found[lab] = "The laboratory, at every level"
        return [(key_of(target), words) for target, words in found.items()]


@workbench_page(waiting="sheet")
def cell(request: AuthenticatedRequest, workbench: Workbench) -> HttpResponse:
    subject = Subject.asked(workbench)
    forms = _forms(subject)
    if (doing := request.POST.get("do", "")) in _ACTIONS:
        if (form := forms.get(doing)) is None:
            raise Http404
        if form.is_valid() and _keeps_secrets(subject, form):
            with refusals_on(form):
                return workbench.changed(_ACTIONS[doing](subject, form.cleaned_data))

    state, target, study = workbench.state, subject.target, workbench.state.study
    is_open = study.state in OPEN and not (study.archived_at or workbench.earlier)
    offered = {"decide": workbench.may_decide, "withdraw": workbench.may_decide}
    offered |= dict.fromkeys(("ask", "move"), is_open and is_insider(workbench.access))
    on_blank = target.level in state.blanks
    unasked = not Scope(study, subject.laboratory).asks(
        subject.laboratory, state.measurand, subject.level
    )
    offered["ask"] &= not unasked
    present = subject.results and subject.laboratory.takes_part and not on_blank
    context: dict[str, Any] = {
        "forms": {
            name: form
            for name, form in forms.items()
            if form.is_bound or (offered[name] and (present or name != "decide"))
        }
    }
    if "decide" in context["forms"]:
        filled = {name: forms["decide"][name].value() for name in EffectForm.base_fields}
        chosen = EffectForm(filled, target=subject.parts())
        new_decision = (
            _new_decision(chosen.cleaned_data) if chosen.is_valid() else NewDecision(target, "")
        )
        context |= _effect(workbench, new_decision)
    levels = [lv for lv in workbench.view.levels if target.level in (None, lv.level)]
    asked = laboratory_record.queries(state, subject.laboratory, subject.level)
    return workbench.page(
        "cell",
        **context,
        subject=subject,
        on_blank=on_blank,
        unasked=unasked,
        title=capital(subject.name(target)),
        whole=workbench.cell_url(target.lab),
        here=workbench.cell_url(target.lab, target.level),
        rows=laboratory_record.rows(subject.results, subject.place, workbench.run, target),
        summary=workbench.html(laboratory_record.summary(workbench.view, target.lab, levels)),
        steps=cell_steps(workbench.view, levels[0], target.lab) if subject.level and levels else [],
        findings=laboratory_record.findings(workbench.run, workbench.decisions, target),
        decisions=laboratory_record.decisions(state, subject.laboratory, subject.level),
        queries=query_mail.with_mail_states(asked),
        elsewhere=corrected_elsewhere(asked),
        insider=is_insider(workbench.access),
    )


@workbench_page(Role.STATISTICIAN)
def effect(request: AuthenticatedRequest, workbench: Workbench) -> HttpResponse:
    form = EffectForm(request.GET, target=Subject.asked(workbench).parts())
    if not form.is_valid():
        raise Http404
    if not (workbench.current and workbench.current.ready):
        return workbench.page("effect")
    return workbench.page("effect", **_effect(workbench, _new_decision(form.cleaned_data)))


def _new_decision(data: dict[str, Any]) -> NewDecision:
    return NewDecision(data["target"], data.get("reason", ""), data["ground"], data["kind"])


def _effect(workbench: Workbench, new_decision: NewDecision) -> dict[str, Any]:
    """Estimate the levels that a decision would touch, without making it."""
    state, view = workbench.state, workbench.view
    table = workbench.run.table
    touched = {row.level for row in decision_targets.rows_of(table, new_decision.target)}
    if not touched:
        return {}
    technical, statistical = decisions.excluded_after(state, [new_decision])
    ignored = not state.estimator.honours_statistical_exclusions
    options = replace(state.options, exclusions=(*technical, *([] if ignored else statistical)))
    part = ResultTable.from_rows(row for row in table.rows() if row.level in touched)
    (after,) = engine.estimate(part, options).values()
    now: list[Precision] = [level for level in view.levels if level.level in touched]
    variants = {"Now": now, "After": after}
    shown = side_by_side(
        view, "effect-table", "What it would do", variants, head="When", intervals=False
    )
    return {
        "effect": workbench.html(shown),
        "excessive": decisions.newly_excessive(state, [new_decision]),
        "ignored": ignored and new_decision.target in statistical,
    }


def _forms(subject: Subject) -> dict[str, WorkbenchForm]:
    workbench, state, posted = (
        subject.workbench,
        subject.workbench.state,
        subject.workbench.request.POST,
    )

    def data(name: str) -> Any:
        return posted if posted.get("do") == name else None

    initial = {"seen": state.dataset.digest if state.dataset else ""}
    if again := subject.standing:
        initial |= {"target": key_of(again.target), "kind": again.kind}
        initial |= {"ground": again.ground, "reason": again.reason}
    found: dict[str, WorkbenchForm] = {
        "decide": DecisionForm(data("decide"), initial, target=subject.parts())
    }
    if not state.study.measurands.exclude(pk=state.measurand.pk).exists():
        del found["decide"].fields["every_measurand"]
    standing = [
        (d.pk, f"{d.get_kind_display()} {subject.name(d.target)}")
        for d in state.decisions
        if covers(subject.target, d.target) or covers(d.target, subject.target)
    ]
    if standing or data("withdraw"):
        found["withdraw"] = WithdrawalForm(data("withdraw"), decision=standing)
    if subject.level:
        found["ask"] = QueryForm(data("ask"))
    if subject.level and subject.results:
        movable = [
            (r.pk, f"{subject.place(r.sample, r.replicate)}: {laboratory_record.shown(r)}")
            for r in subject.results
        ]
        places = [("/".join(p), subject.place(*p)) for p in planned_places(workbench.state.study)]
        found["move"] = MoveForm(
            data("move"),
            {"level": subject.level.name},
            result=[*movable, (f"{_WHOLE_CELL}{subject.results[0].pk}", "The whole cell")],
            level=[
                (name, name)
                for name in state.study.levels.values_list("name", flat=True)
                if name not in state.not_sought
            ],
            place=[("", "The same place"), *places],
        )
        if not (has_secret_codes(subject.laboratory) and can_correct(subject.laboratory)):
            del found["move"].fields["despite_codes"]
    return found


def _keeps_secrets(subject: Subject, form: WorkbenchForm) -> bool:
    access = subject.workbench.access
    if not (isinstance(form, QueryForm) and is_insider(access)):  # The action refuses the others.
        return True
    return query_keeps_secrets(form, access, subject.laboratory)


def _decide(subject: Subject, data: dict[str, Any]) -> str:
    new_decision = _new_decision(data)
    decisions.decide(
        actor=subject.workbench.access.user,
        measurand=subject.workbench.state.measurand,
        new_decisions=[new_decision],
        excess_reason=data["excess_reason"],
        every_measurand=data.get("every_measurand", False),
        seen=data["seen"],
    )
    done = "Excluded" if new_decision.kind == "exclude" else "Retained"
    return f"{done}: {subject.name(new_decision.target)}."


def _withdraw(subject: Subject, data: dict[str, Any]) -> str:
    decision = next(d for d in subject.workbench.state.decisions if d.pk == data["decision"])
    decisions.withdraw(
        actor=subject.workbench.access.user, decision=decision, reason=data["reason"]
    )
    return f"The decision on {subject.name(decision.target)} is withdrawn."


def _ask(subject: Subject, data: dict[str, Any]) -> str:
    assert subject.level is not None
    query = queries.ask(
        actor=subject.workbench.access.user,
        laboratory=subject.laboratory,
        measurand=subject.workbench.state.measurand,
        level=subject.level,
        **data,
    )
    return query_mail.confirmation(query)


def _move(subject: Subject, data: dict[str, Any]) -> str:
    chosen = int(data["result"].removeprefix(_WHOLE_CELL))
    moves.move_result(
        actor=subject.workbench.access.user,
        result=next(result for result in subject.results if result.pk == chosen),
        level=subject.workbench.state.study.levels.get(name=data["level"]),
        place=Place(*data["place"].split("/")) if data["place"] else None,
        whole_cell=data["result"].startswith(_WHOLE_CELL),
        reason=data["reason"],
        despite_codes=data.get("despite_codes", False),
    )
    return "Moved, as a new version of the laboratory's results."


_ACTIONS = {"decide": _decide, "withdraw": _withdraw, "ask": _ask, "move": _move}
