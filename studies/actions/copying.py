"""Starting a study from an earlier one."""

from typing import Any

from django.db import transaction

from accounts.models import User
from studies.actions.documents import copy_documents
from studies.actions.instructions import attach_method
from studies.actions.laboratories import NewLaboratory, add_laboratories
from studies.actions.plan import LAYOUT, create_study
from studies.actions.practice import copy_practice_round
from studies.actions.questionnaire import copy_questionnaire
from studies.models import Concentration, Exemption, Level, Role, Study, Target
from studies.permissions import require_role


@transaction.atomic
def copy_study(*, actor: User, source: Study, with_laboratories: bool, **plan: Any) -> Study:
    """Create a draft from `plan`, with the earlier study's texts, method, scope and ranges.

    Results, people and reference values stay behind, and the laboratories get new codes.
    """
    require_role(actor, source, Role.COORDINATOR)
    same_layout = all(
        plan.get(name, getattr(source, name)) == getattr(source, name) for name in LAYOUT
    )
    study = create_study(
        actor=actor,
        instructions=source.instructions if same_layout else "",
        enlistment_questions=source.enlistment_questions,
        assumptions=source.assumptions,
        laboratories_choose_measurands=source.laboratories_choose_measurands,
        copied_from=source,
        **plan,
    )
    if file := source.method_file:
        attach_method(actor=actor, study=study, name=file.name, content=bytes(file.content))
    copy_documents(actor=actor, source=source, study=study)
    copy_questionnaire(actor=actor, source=source, study=study)
    measurands = {(m.name, m.unit): m for m in study.measurands.all()}
    Concentration.objects.bulk_create(
        Concentration(measurand=measurand, stated=old.stated, unit=old.unit)
        for old in Concentration.objects.filter(measurand__study=source).select_related("measurand")
        if (measurand := measurands.get((old.measurand.name, old.measurand.unit)))
    )
    levels = {level.name: level for level in study.levels.all()}
    matrices = dict(source.levels.values_list("name", "matrix"))
    for name, copied in levels.items():
        copied.matrix = matrices.get(name, "")
    Level.objects.bulk_update(levels.values(), ["matrix"])
    Target.objects.bulk_create(
        Target(
            measurand=measurand,
            level=level,
            use=old.use,
            decimals=old.decimals,
            plausible_low=old.plausible_low,
            plausible_high=old.plausible_high,
            expected_low=old.expected_low,
            expected_high=old.expected_high,
        )
        for old in Target.objects.filter(level__study=source).select_related("measurand", "level")
        if (measurand := measurands.get((old.measurand.name, old.measurand.unit)))
        and (level := levels.get(old.level.name))
    )
    copy_practice_round(source, study)
    if with_laboratories and source.laboratories.exists():
        supervisors = source.memberships.current().filter(role=Role.SUPERVISOR)
        addresses = dict(supervisors.values_list("laboratory", "user__email"))
        laboratories = [
            NewLaboratory(old.name, contact=addresses.get(old.pk, old.contact), address=old.address)
            for old in source.laboratories.all()
        ]
        add_laboratories(actor=actor, study=study, laboratories=laboratories)
        _copy_exemptions(source, study)
    return study


def _copy_exemptions(source: Study, study: Study) -> None:
    laboratories = dict(study.laboratories.values_list("name", "pk"))
    measurands = dict(study.measurands.values_list("name", "pk"))
    earlier = Exemption.objects.filter(measurand__study=source, measurand__name__in=measurands)
    Exemption.objects.bulk_create(
        Exemption(laboratory_id=laboratories[laboratory], measurand_id=measurands[measurand])
        for laboratory, measurand in earlier.values_list("laboratory__name", "measurand__name")
    )
