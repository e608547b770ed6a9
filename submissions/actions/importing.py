"""The coordinator's import of many laboratories at once. It is all or nothing."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from django.db import transaction

from accounts.exceptions import Refused
from accounts.models import User
from ringtrial.engine.data.table import Qualifier
from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.wording import listing
from ringtrial.reading.typography import quote
from ringtrial.reading.values.parsing import is_undetected
from ringtrial.reading.values.units import unit_key
from studies.actions.laboratories import NewLaboratory, add_laboratories
from studies.actions.plan import NewLevel, create_study
from studies.models import REPORTING, Laboratory, Measurand, Role, State, Study
from studies.models.people import code_order
from studies.permissions import lock_as_coordinator, require_role
from studies.places import planned_places
from studies.scope import Scope
from studies.states import move
from submissions.actions.closing import close_collection
from submissions.actions.versions import store_version
from submissions.current_results import current_submissions
from submissions.models import Result, Submission
from submissions.uploads.study_file import ImportedResult, ImportedResults


@dataclass
class ImportEffect:
    """What an import does with each of the file's laboratories, by the file's label."""

    new: list[str] = field(default_factory=list)
    first_results: dict[str, Laboratory] = field(default_factory=dict)
    same: list[str] = field(default_factory=list)
    # An import never replaces results, nor revives a laboratory.
    different: list[str] = field(default_factory=list)
    gone: list[str] = field(default_factory=list)


@transaction.atomic
def import_study(
    *,
    actor: User,
    imported: ImportedResults,
    coded: bool,
    title: str,
    method: str,
    measurand: str = "",
    unit: str = "",
    procedure: str = "iso5725",
    slug: str = "",
) -> Study:
    """Make a study in analysis. `coded` says that the file's laboratories are codes, not names.

    `measurand` and `unit` stand in where the file gives none.
    """
    measurands = [
        replace(new, name=new.name or measurand or "Result", unit=new.unit or unit)
        for new in imported.measurands
    ]
    study = create_study(
        actor=actor,
        title=title,
        slug=slug,
        imported=True,
        method=method,
        design=imported.design,
        procedure=procedure,
        measurands=measurands,
        levels=[NewLevel(name) for name in imported.levels],
        **imported.counts,
    )
    move(study, require_role(actor, study, Role.COORDINATOR), State.COLLECTING)
    import_results(actor=actor, study=study, imported=imported, coded=coded)
    return close_collection(actor=actor, study=study)


@transaction.atomic
def import_results(
    *, actor: User, study: Study, imported: ImportedResults, coded: bool
) -> ImportEffect:
    """Add the laboratories and results that the study lacks, and touch no others."""
    study, coordinator = lock_as_coordinator(actor, study, *REPORTING)
    effect = effect_of(study, imported, coded=coded)
    new = [
        NewLaboratory(f"Laboratory {label}", label) if coded else NewLaboratory(label)
        for label in effect.new
    ]
    added = add_laboratories(actor=actor, study=study, laboratories=new)
    takers = effect.first_results | dict(zip(effect.new, added, strict=True))
    measurands = _measurands(study, imported)
    levels = {level.name: level for level in study.levels.all()}
    by_lab = _by_lab(imported)
    for label, laboratory in sorted(takers.items(), key=lambda item: code_order(item[1].code)):
        results = [
            Result(
                measurand=measurands[entry.measurand],
                level=levels[entry.level],
                sample=entry.sample,
                replicate=entry.replicate,
                text=entry.text,
                value=entry.value,
                qualifier=entry.qualifier,
            )
            for entry in by_lab[label]
        ]
        store_version(study, coordinator, laboratory, results, source=Submission.Source.IMPORT)
    return effect


def effect_of(study: Study, imported: ImportedResults, *, coded: bool) -> ImportEffect:
    """Say what importing would do, or refuse a file that does not fit the study."""
    measurands = _measurands(study, imported)
    _check_places(study, imported)
    known = {(lab.code if coded else _plain(lab.name)): lab for lab in study.laboratories.all()}
    codes = set(study.laboratories.values_list("code", flat=True))
    levels = {level.name: level for level in study.levels.all()}
    stored = defaultdict(set)
    columns = ("measurand", "level__name", "sample", "replicate", "value", "qualifier")
    results = Result.objects.filter(submission__in=current_submissions(study))
    for laboratory, text, *result in results.values_list(
        "submission__laboratory", "text", *columns
    ):
        stored[laboratory].add(tuple(result))
        if result[-1] == Qualifier.BELOW and is_undetected(text):  # as the first release stored it
            stored[laboratory].add((*result[:-1], Qualifier.UNDETECTED))

    effect, taken, scope = ImportEffect(), set(), Scope(study)
    for label, entries in _by_lab(imported).items():
        laboratory = known.get(label if coded else _plain(label))
        if laboratory is None or (laboratory.takes_part and laboratory.pk not in stored):
            _check_asked(scope, label, laboratory, entries, measurands)
        if laboratory is None:
            if not coded and label in codes:  # Taken for a name, it would be counted twice.
                raise Refused(
                    f"{quote(label)} is the code of a laboratory here. Are these codes?",
                    field="coded",
                )
            effect.new.append(label)
        elif laboratory.pk in taken:
            raise Refused(
                f"The file names {quote(laboratory.name)} in two ways. Write it the same throughout."
            )
        elif not laboratory.takes_part:
            effect.gone.append(label)
        elif laboratory.pk not in stored:
            effect.first_results[label] = laboratory
        else:
            in_file = {
                (measurands[e.measurand].pk, e.level, e.sample, e.replicate, e.value, e.qualifier)
                for e in entries
                if e.qualifier != Qualifier.MISSING
                or scope.asks(laboratory, measurands[e.measurand], levels[e.level])
            }
            (effect.same if in_file <= stored[laboratory.pk] else effect.different).append(label)
        if laboratory:
            taken.add(laboratory.pk)
    return effect


def _check_asked(
    scope: Scope,
    label: str,
    laboratory: Laboratory | None,
    entries: list[ImportedResult],
    measurands: dict[str, Measurand],
) -> None:
    """Refuse a result that the plan does not ask for. An empty cell there does no harm."""
    levels = {level.name: level for level in scope.levels}
    for entry in (each for each in entries if each.qualifier != Qualifier.MISSING):
        measurand = measurands[entry.measurand]
        found = f"The file has a result of laboratory {quote(label)} for {quote(measurand.name)}"
        if laboratory and not scope.measures(laboratory, measurand):
            raise Refused(
                f"{found}, which it does not measure. Take that out of the file, or change “Who "
                "measures what” in the plan."
            )
        if not scope.seeks(measurand, levels[entry.level]):
            raise Refused(
                f"{found} in level {quote(entry.level)}, where it is not sought. Take that out of the "
                "file, or change “What is sought in each level” in the plan."
            )


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())


def _by_lab(imported: ImportedResults) -> dict[str, list[ImportedResult]]:
    entries = defaultdict(list)
    for entry in imported.entries:
        entries[entry.lab].append(entry)
    return entries


def _measurands(study: Study, imported: ImportedResults) -> dict[str, Measurand]:
    """Return the study's measurand for each of the file's."""
    if study.built_in:
        raise Refused(
            "This study computes its results from readings. Enter them on each laboratory's page."
        )
    known = {measurand.name: measurand for measurand in study.measurands.all()}
    if len(known) == 1:
        known[""] = next(iter(known.values()))
    for name in dict.fromkeys(entry.measurand for entry in imported.entries):
        if name not in known:
            advice = f"Name each result's measurand: {listing(filter(None, known), 'or')}."
            if name:
                raise Refused(f"The study has no measurand {quote(name)}. {advice}")
            raise Refused(f"The file has no column “measurand”. {advice}")
        unit, wanted = imported.units.get(name), known[name].unit
        if unit and wanted and unit_key(unit) != unit_key(wanted):
            raise Refused(
                f"The file gives {known[name].name} in {unit}, but the study in {wanted}. Convert it."
            )
    return known


def _check_places(study: Study, imported: ImportedResults) -> None:
    levels = list(study.levels.values_list("name", flat=True))
    if unknown := [quote(level) for level in imported.levels if level not in levels]:
        raise Refused(
            f"The study has no level {listing(unknown, 'or')}; it has {listing(levels)}. "
            "Correct the file, or add the level to the plan."
        )
    if DESIGNS[study.design].replicate_labels:
        planned = [place.replicate for place in planned_places(study)]
        if extra := sorted({entry.replicate for entry in imported.entries} - set(planned)):
            raise Refused(
                f"The file has results {listing(extra)}, but the study plans only {listing(planned)}."
            )
