"""Setting the coordinator's own questions. One that has answers keeps its meaning."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, fields

from django.db import transaction

from accounts.exceptions import Refused
from accounts.models import User
from ringtrial.reading.typography import clean, quote
from studies import audit
from studies.actions.instructions import LONGEST_QUESTION, MOST_QUESTIONS
from studies.audit import Private
from studies.models import CHANGEABLE, Measurand, QuestionnaireAnswer, QuestionnaireItem, Study
from studies.permissions import lock_as_coordinator

Kind, Stage = QuestionnaireItem.Kind, QuestionnaireItem.Stage
MOST_CHOICES, LONGEST_CHOICE, LONGEST_UNIT = 30, 100, 40
FIELD = "items"


@dataclass(frozen=True)
class NewQuestionnaireItem:
    text: str
    kind: str = Kind.TEXT
    unit: str = ""
    in_measurand_unit: bool = False
    choices: Sequence[str] = ()
    per_measurand: bool = False
    stage: str = Stage.RESULTS
    required: bool = False
    in_report: bool = False
    id: int | None = None  # of the question that this revises


_SETTINGS = [field.name for field in fields(NewQuestionnaireItem) if field.name != "id"]


@transaction.atomic
def revise_questionnaire(
    *, actor: User, study: Study, items: Sequence[NewQuestionnaireItem]
) -> None:
    """Make this the whole list, in this order. One that is left out is removed."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    if len(items) > MOST_QUESTIONS:
        raise Refused(f"Ask at most {MOST_QUESTIONS} questions.", field=FIELD)
    wanted = [_checked(study, position, new) for position, new in enumerate(items)]
    texts = [item.text.casefold() for item in wanted]
    if twice := next((item for item in wanted if texts.count(item.text.casefold()) > 1), None):
        raise Refused(f"{quote(twice.text)} is asked twice. Remove one.", field=FIELD)
    stored = {item.pk: item for item in study.questionnaire.all()}
    kept = {item.pk: item for item in wanted if item.pk in stored}
    if len(kept) != sum(item.pk is not None for item in wanted):
        raise Refused("The questions were changed on another page. Reload this one.", field=FIELD)
    given: dict[int, set[str]] = defaultdict(set)
    answers = QuestionnaireAnswer.objects.filter(item__study=study)
    for pk, text in answers.values_list("item", "text").distinct():
        given[pk].add(text)
    for pk, answered in given.items():
        _require_same_meaning(stored[pk], kept.get(pk), answered)

    before, after = (list(map(_described, side)) for side in (stored.values(), wanted))
    if before != after:
        study.questionnaire.exclude(pk__in=kept).delete()
        QuestionnaireItem.objects.bulk_update(kept.values(), ["position", *_SETTINGS])
        QuestionnaireItem.objects.bulk_create(item for item in wanted if item.pk is None)
        audit.record(
            study,
            coordinator,
            "questionnaire.revised",
            before={"questions": before},
            after={"questions": after},
        )


def copy_questionnaire(*, actor: User, source: Study, study: Study) -> None:
    """Give `study` the questions that `source` still asks."""
    items = [
        NewQuestionnaireItem(**values)
        for values in source.questionnaire.exclude(stage=Stage.CLOSED).values(*_SETTINGS)
    ]
    revise_questionnaire(actor=actor, study=study, items=items)


def _checked(study: Study, position: int, new: NewQuestionnaireItem) -> QuestionnaireItem:
    item = QuestionnaireItem(study=study, position=position, **vars(new))
    item.text = clean(new.text)
    item.in_measurand_unit = item.is_number and new.in_measurand_unit
    item.unit = clean(new.unit) if item.is_number and not item.in_measurand_unit else ""
    offered = filter(None, map(clean, new.choices)) if new.kind == Kind.CHOICE else ()
    item.choices = list(dict.fromkeys(offered))
    if not 0 < len(item.text) <= LONGEST_QUESTION:
        problem = f"write a question of up to {LONGEST_QUESTION} characters"
    elif new.kind not in Kind.values or new.stage not in Stage.values:
        problem = "choose what the answer is, and when it is asked for"
    elif len(item.unit) > LONGEST_UNIT:
        problem = f"a unit has at most {LONGEST_UNIT} characters"
    elif item.in_measurand_unit and not item.per_measurand:
        problem = "a number in the measurand's unit must be asked for each measurand"
    elif new.kind == Kind.CHOICE and not 2 <= len(item.choices) <= MOST_CHOICES:
        problem = f"give from 2 to {MOST_CHOICES} choices, with a semicolon (;) between them"
    elif any(len(choice) > LONGEST_CHOICE for choice in item.choices):
        problem = f"a choice has at most {LONGEST_CHOICE} characters"
    else:
        return item
    raise Refused(f"Question {position + 1}, {quote(item.text)}: {problem}.", field=FIELD)


def _require_same_meaning(
    old: QuestionnaireItem, new: QuestionnaireItem | None, answers: set[str]
) -> None:
    close = f"Set it to “{Stage.CLOSED.label}”"
    if new is None:
        problem = f"it cannot be removed. {close} instead"
    elif any(getattr(old, name) != getattr(new, name) for name in QuestionnaireItem.MEANING):
        problem = f"what it asks cannot change. {close}, and add a new question"
    elif old.choices and (lost := sorted(answers - set(new.choices))):
        problem = f"the choice {quote(lost[0])} must stay: a laboratory has chosen it"
    else:
        return
    raise Refused(f"{quote(old.text)} has answers, so {problem}.", field=FIELD)


def _described(item: QuestionnaireItem) -> Private:
    settings = (
        item.expected,
        "For each measurand" if item.per_measurand else "Once",
        item.get_stage_display(),
        "Required" if item.required else "Optional",
        "In the report" if item.in_report else "Not in the report",
    )
    return Private(f"{item.text} ({'. '.join(settings)})")


def require_answers_still_fit(old: Measurand, new: Measurand | None) -> None:
    """Refuse to remove or change a measurand, if answers would be lost or mean something else."""
    if new is None or new.name != old.name:
        answers = old.answers.all()
    elif old.unit not in ("", new.unit):
        answers = old.answers.filter(item__in_measurand_unit=True)
    else:
        return
    if answer := answers.select_related("item").first():
        raise Refused(
            f"Laboratories have answered {quote(answer.item.text)} for {quote(old.name)}. This "
            "change would lose those answers, or change what they mean. To make it, first empty "
            "those answers under Answers.",
            field="measurands",
        )
