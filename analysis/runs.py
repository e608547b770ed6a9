"""Asking for runs, and finding the one that counts."""

from collections.abc import Iterable, Sequence

from django.db import transaction
from django.db.models import Max

from analysis import tasks
from analysis.measurand_state import (
    ENGINE,
    OPEN,
    MeasurandState,
    decisions_in_force,
    runs_of,
    state_of,
    states_of,
)
from analysis.models import Dataset, Picture, Run
from jobs.lifecycle import enqueue
from ringtrial.audit_chain import digest
from ringtrial.documents.facts import FinalValue, MeasurandFacts
from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.documents.report.final_values import FinalPrecision
from ringtrial.engine.errors import InputError
from ringtrial.engine.options import Options
from ringtrial.engine.wording import counted
from studies.models import Measurand, Study
from studies.states import lock
from submissions.current_results import result_table

__all__ = [
    "all_data_run",
    "catch_up",
    "current_run",
    "decisions_in_force",
    "measurand_facts",
    "obstacles",
    "request_runs",
]


def current_run(measurand: Measurand) -> Run | None:
    """Return the run of today's results, decisions and choices. It may not be `ready` yet."""
    return state_of(measurand.study, measurand).run()


def all_data_run(measurand: Measurand) -> Run | None:
    """Return the same with nothing excluded, which is the current run if nothing is."""
    state = state_of(measurand.study, measurand)
    return state.run(state.all_data_options)


def request_runs(study: Study, measurands: Iterable[Measurand] | None = None) -> None:
    """Queue whichever current and all-data runs are missing. The caller holds the study's lock."""
    for state in states_of(study, measurands):
        if read_results(state).size:
            run = request_run(state, state.options)
            if run.number is None:
                last = state.measurand.runs.aggregate(last=Max("number"))["last"] or 0
                Run.objects.filter(pk=run.pk).update(number=last + 1)
            request_run(state, state.all_data_options)


def read_results(state: MeasurandState) -> Dataset:
    """Give the measurand its dataset, storing the results only if they differ from every earlier one."""
    if state.dataset is None:
        rows = [
            [*row[1:5], "" if row.value is None else str(row.value), row.qualifier.value]
            for row in result_table(state.measurand).rows()
        ]
        content = {"name": state.measurand.name, "unit": state.measurand.unit, "rows": rows}
        state.dataset, _ = Dataset.objects.update_or_create(
            measurand=state.measurand,
            digest=digest(content),
            defaults={"sources": state.sources},
            create_defaults={"sources": state.sources, "content": content, "size": len(rows)},
        )
    return state.dataset


def request_run(state: MeasurandState, options: Options) -> Run:
    """Return the run with these options, queueing it if it is new. The caller holds the lock."""
    dataset = read_results(state)
    if (run := state.run(options)) is None:
        run = Run.objects.create(
            measurand=state.measurand,
            dataset=dataset,
            options=options.to_dict(),
            digest=state.digest(options),
            engine=ENGINE,
        )
        run.job = enqueue(tasks.compute, run=run.pk)
        run.save(update_fields=["job"])
    return run


def catch_up(
    study: Study, measurands: Sequence[Measurand] | None = None
) -> list[tuple[MeasurandState, Run | None]]:
    """Return each measurand with its current run, first queueing what new results call for.

    Only a measurand without results has no run.
    """
    found = states_of(study, measurands)
    runs = runs_of(found)
    behind = [
        state.measurand
        for state, run in zip(found, runs, strict=True)
        if state.dataset is None or (state.dataset.size and not (run and run.number))
    ]
    if behind:
        with transaction.atomic():
            study = lock(study)
            request_runs(study, behind)
            found = states_of(study, measurands)
            runs = runs_of(found)
    return list(zip(found, runs, strict=True))


def comparison(state: MeasurandState, options: Options) -> Run:
    """Return a run to set beside the current one. Asking for it decides nothing."""
    if run := state.run(options):
        return run
    with transaction.atomic():
        lock(state.study)
        return request_run(state, options)


def picture_of(study: Study, run: Run, key: str) -> Picture:
    """Return a plot of the run, queueing it if it has not been asked for."""
    pictures = run.pictures.select_related("job")
    if picture := pictures.filter(key=key).first():
        return picture
    with transaction.atomic():
        lock(study)
        picture, new = pictures.get_or_create(run=run, key=key)
        if new:
            picture.job = enqueue(tasks.draw, picture=picture.pk)
            picture.save(update_fields=["job"])
    return picture


def facts_of(state: MeasurandState, run: Run, all_data: Run | None = None) -> MeasurandFacts:
    return MeasurandFacts(
        result=run.result,
        all_data=all_data.result if all_data and all_data.pk != run.pk else None,
        decimals=state.measurand.decimals,
        estimator_reason=state.choices.estimator_reason,
        final={quantity: FinalValue(form) for quantity, form in state.choices.forms.items()},
        scope=state.choices.scope,
    )


def final_of(state: MeasurandState, run: Run) -> FinalPrecision:
    return FinalPrecision(
        MeasurandView(run.result, decimals=state.measurand.decimals), facts_of(state, run)
    )


def measurand_facts(measurand: Measurand) -> MeasurandFacts:
    """Return what a report needs of a measurand. Call it only when there are no `obstacles`."""
    state = state_of(measurand.study, measurand)
    run = state.run()
    assert run is not None
    return facts_of(state, run, state.run(state.all_data_options))


def obstacles(study: Study) -> list[str]:
    """Say why a report cannot be sent yet. It also queues the runs that are missing."""
    found = catch_up(study)
    if not any(run for _, run in found):
        if any(state.blanks for state, _ in found):
            return ["No laboratory has submitted a result on a level that is not a blank."]
        return ["No laboratory has submitted results."]
    return [
        f"{state.measurand.name}: {obstacle}"
        for state, run in found
        if (obstacle := _obstacle(state, run))
    ]


def _obstacle(state: MeasurandState, run: Run | None) -> str:
    if run is None:
        return "no laboratory has submitted a result for it." if state.needs_precision else ""
    if run.problem:
        return run.problem
    for each in (run, comparison(state, state.all_data_options)):
        if each.job and each.job.failed and not each.ready:
            return "the analysis failed. It can be started again on the Analysis page."
        if not each.ready:
            return "the analysis is still being computed."
    if state.study.state in OPEN and state.reopened:
        return (
            f"{counted(len(state.reopened), 'decision')} on results that have since been corrected. "
            "The statistician must look again."
        )
    try:
        if state.choices.forms or state.choices.scope:
            final_of(state, run).check()
    except InputError as error:
        return f"the statistician must choose the final values again. {error}"
    return ""
