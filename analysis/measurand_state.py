"""A measurand as it stands now: its results, the decisions on them, and the runs that follow."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from importlib.metadata import version

from django.db.models import Exists, OuterRef
from django.utils.functional import cached_property

from analysis import decision_targets
from analysis.models import Choices, Dataset, Decision, DecisionQuerySet, Run
from ringtrial.audit_chain import digest
from ringtrial.engine.estimators import ESTIMATORS
from ringtrial.engine.estimators.base import Estimator
from ringtrial.engine.options import Exclusion, Options, Reference
from ringtrial.engine.procedures import PROCEDURES
from ringtrial.engine.procedures.base import Procedure
from ringtrial.engine.scrutiny.rejected_share import RejectedShare
from studies.models import Concentration, Laboratory, Measurand, State, Study, Target
from studies.scope import Scope
from submissions.current_results import current_submissions

ENGINE = version("ringtrial")
OPEN = (State.COLLECTING, State.ANALYSIS)


@dataclass
class MeasurandState:
    study: Study
    measurand: Measurand
    sources: str
    dataset: Dataset | None  # none until the latest results have been read
    choices: Choices
    decisions: list[Decision]  # in force
    references: tuple[Reference, ...]
    mass_fraction: Decimal | None  # if it is declared to be an analyte's concentration
    blanks: list[str]  # the names of the levels that hold none of it
    not_sought: list[str]
    needs_precision: bool  # some laboratory is asked for it in a level that is no blank

    def excluded(self, *, technical: bool) -> list[Exclusion]:
        return [d.target for d in self.decisions if d.excludes and d.technical == technical]

    @property
    def procedure(self) -> Procedure:
        return PROCEDURES[self.study.procedure]

    @property
    def estimator(self) -> Estimator:
        return ESTIMATORS[self.choices.estimator]

    @property
    def estimators(self) -> list[Estimator]:
        """Those that may be chosen."""
        return [each for each in ESTIMATORS.values() if each.suits(self.study.design)]

    def options_for(self, estimator: Estimator, *, technical_only: bool = False) -> Options:
        """Return what the engine is given, with the exclusions that the estimator honours."""
        excluded = self.excluded(technical=True)
        if estimator.honours_statistical_exclusions and not technical_only:
            excluded += self.excluded(technical=False)
        return Options(
            design=self.study.design,
            estimator=estimator.name,
            outliers=self.procedure.same_tests_as or self.procedure.name,
            advisory=self.procedure.discards and not self.procedure.same_tests_as,
            exclusions=tuple(sorted(set(excluded), key=repr)),
            references=self.references,
            incomplete_cells=self.choices.incomplete_cells,
            negative_variance=self.choices.negative_variance,
            planned_samples=self.study.samples,
            planned_replicates=self.study.replicates,
            mass_fraction=self.mass_fraction,
            tr21074=self.procedure.evaluates_by_tr21074,
        )

    @property
    def options(self) -> Options:
        return self.options_for(self.estimator)

    @property
    def all_data_options(self) -> Options:
        return replace(self.options, exclusions=())

    def digest(self, options: Options) -> str:
        """Defaults are left out, so that an option added by a later release changes no hash."""
        usual = Options().to_dict()
        chosen = {name: value for name, value in options.to_dict().items() if value != usual[name]}
        return digest([self.dataset and self.dataset.digest, chosen])

    def run(self, options: Options | None = None) -> Run | None:
        """Return the run of today's results with these options, by default the chosen ones."""
        return runs_of([self], [options or self.options])[0]

    def shares(self) -> dict[str, RejectedShare]:
        if self.dataset is None:
            return {}
        return decision_targets.shares(
            self.dataset.table, self.excluded(technical=True), self.excluded(technical=False)
        )

    @cached_property
    def reopened(self) -> list[Decision]:
        """The decisions whose results have been corrected since they were made."""
        if (now := self.dataset) is None:
            return []
        earlier = Dataset.objects.in_bulk({d.dataset_id for d in self.decisions} - {now.pk})
        return [
            decision
            for decision in self.decisions
            if (then := earlier.get(decision.dataset_id))
            and decision_targets.differ(
                then.table, now.table, decision.target, ignoring=self.blanks + self.not_sought
            )
        ]


def decisions_in_force(study: Study) -> DecisionQuerySet:
    """Return them for every measurand, but not those on a blank or a withdrawn laboratory."""
    blank = Target.objects.filter(
        measurand=OuterRef("measurand"), level=OuterRef("level"), use=Target.Use.BLANK
    )
    return (
        Decision.objects.in_force()
        .filter(~Exists(blank), measurand__study=study, laboratory__status="accepted")
        .select_related("measurand", "laboratory", "level")
    )


def states_of(study: Study, measurands: Iterable[Measurand] | None = None) -> list[MeasurandState]:
    """Return these measurands, or all, in the same few queries however many there are."""
    chosen = list(study.measurands.all() if measurands is None else measurands)
    submitted = sorted(current_submissions(study).values_list("pk", "laboratory__code"))
    scope = Scope(study)
    common = digest([submitted, [(level.pk, level.name) for level in scope.levels]])
    sources = {m.pk: digest([common, m.pk, m.name, m.unit, *_narrowing(scope, m)]) for m in chosen}
    read = Dataset.objects.filter(measurand__in=chosen, sources__in=sources.values())
    datasets = {dataset.measurand_id: dataset for dataset in read.defer("content")}
    choices = {each.measurand_id: each for each in Choices.objects.filter(measurand__in=chosen)}
    decisions: dict[int, list[Decision]] = {m.pk: [] for m in chosen}
    for decision in decisions_in_force(study).filter(measurand__in=chosen):
        decisions[decision.measurand_id].append(decision)
    references: dict[int, list[Reference]] = {m.pk: [] for m in chosen}
    known = Target.objects.filter(measurand__in=chosen, reference__isnull=False)
    for measurand, level, value, uncertainty in known.order_by("level__position").values_list(
        "measurand", "level__name", "reference", "reference_uncertainty"
    ):
        assert value is not None
        references[measurand].append(Reference(level, value, uncertainty))
    fractions = Concentration.objects.mass_fractions(chosen)
    taking_part = study.laboratories.filter(status__in=Laboratory.TAKING_PART)
    laboratories = set(taking_part.values_list("pk", flat=True))
    return [
        MeasurandState(
            study,
            m,
            sources[m.pk],
            datasets.get(m.pk),
            choices.get(m.pk) or Choices(measurand=m),
            decisions[m.pk],
            tuple(references[m.pk]),
            fractions.get(m.pk),
            blanks=[level.name for level in scope.levels_with(Target.Use.BLANK, m)],
            not_sought=[level.name for level in scope.levels_with(Target.Use.NOT_SOUGHT, m)],
            needs_precision=bool(
                laboratories - scope.exempt_from(m) and scope.levels_with(Target.Use.PRECISION, m)
            ),
        )
        for m in chosen
    ]


def _narrowing(scope: Scope, measurand: Measurand) -> list[object]:
    """Return what keeps results out of the dataset. Where nothing does, no hash may change."""
    uses = ((level.pk, scope.use(measurand, level)) for level in scope.levels)
    special = [(level, use) for level, use in uses if use != Target.Use.PRECISION]
    return [*special, *sorted(scope.exempt_from(measurand))]


def state_of(study: Study, measurand: Measurand) -> MeasurandState:
    return states_of(study, [measurand])[0]


def runs_of(found: Sequence[MeasurandState], options: Sequence[Options] = ()) -> list[Run | None]:
    """Return each measurand's run, without loading its output.

    An open study needs today's engine. A frozen one keeps the run that its report was made from.
    """
    given = options or [state.options for state in found]
    keys = [
        (state.measurand.pk, state.digest(each)) for state, each in zip(found, given, strict=True)
    ]
    runs = Run.objects.filter(
        measurand__in={pk for pk, _ in keys}, digest__in={key for _, key in keys}
    )
    if found and found[0].study.state in OPEN:
        runs = runs.filter(engine=ENGINE)
    latest = {(r.measurand_id, r.digest): r for r in runs.select_related("job").defer("output")}
    return [latest.get(key) for key in keys]
