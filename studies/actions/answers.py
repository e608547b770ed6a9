"""Recording a laboratory's answers to the questionnaire."""

import re
from collections.abc import Mapping

from django.db import transaction

from accounts.exceptions import Refused
from accounts.models import User
from ringtrial.engine.errors import InputError
from ringtrial.reading.typography import clean
from studies import audit
from studies.answer_parsing import LONGEST_ANSWER, parse_answers
from studies.audit import Private
from studies.models import (
    CHANGEABLE,
    Laboratory,
    QuestionnaireAnswer,
    QuestionnaireItem,
    State,
    Study,
)
from studies.permissions import access_to
from studies.questionnaire import AnswerKey, OwnAnswers
from studies.states import PHRASES, lock

ANSWERED = "questionnaire.answered"


def why_answers_fixed(study: Study, laboratory: Laboratory) -> str:
    """Say why this laboratory's answers cannot change now, if they cannot."""
    if study.archived_at is not None:
        return "This study is archived, so answers cannot change."
    if study.state not in CHANGEABLE:
        return f"The study is {PHRASES[State(study.state)]}, so answers cannot change."
    if laboratory.status == Laboratory.Status.WITHDRAWN:
        return "The coordinator has withdrawn this laboratory from the study."
    return ""


@transaction.atomic
def record_answers(
    *, actor: User, laboratory: Laboratory, answers: Mapping[AnswerKey, str]
) -> None:
    """Store these answers, as they were typed. An empty one is taken back, and others stay."""
    study = lock(laboratory.study)
    member = access_to(actor, study).acting_for(laboratory)
    laboratory = study.laboratories.get(pk=laboratory.pk)
    if why := why_answers_fixed(study, laboratory):
        raise Refused(why)
    asked = {cell.prompt.key: cell for cell in OwnAnswers(laboratory).cells if cell.is_asked}
    if not answers.keys() <= asked.keys():
        raise Refused("One of these questions is not asked of this laboratory.")
    texts = {asked[key].prompt: clean(text) for key, text in answers.items()}
    parsed = parse_answers(texts)
    outdated, added, before, after = [], [], [], []
    for prompt, text in texts.items():
        old, value = asked[prompt.key].answer, parsed[prompt]
        if text == (old.text if old else ""):
            continue
        if isinstance(value, InputError):
            raise Refused(f"{prompt.title}: {value}")
        before.append(Private(f"{prompt.title}: {old.text if old else '(no answer)'}"))
        after.append(Private(f"{prompt.title}: {text or '(no answer)'}"))
        if old:
            outdated.append(old.pk)
        if text:
            place = {"item": prompt.item, "laboratory": laboratory, "measurand": prompt.measurand}
            added.append(QuestionnaireAnswer(**place, text=text, value=value))
    if after:
        QuestionnaireAnswer.objects.filter(pk__in=outdated).delete()
        QuestionnaireAnswer.objects.bulk_create(added)
        audit.record(
            study,
            member,
            ANSWERED,
            before={"answers": before},
            after={"laboratory": Private(laboratory.code), "answers": after},
        )


def erase_from_answers(study: Study, mention: re.Pattern[str]) -> None:
    """Take a person's name and address out of the written answers, and out of their history."""
    written = QuestionnaireAnswer.objects.filter(
        item__study=study, item__kind=QuestionnaireItem.Kind.TEXT
    )
    for pk, text in list(written.values_list("pk", "text")):
        if mention.search(text):
            written.filter(pk=pk).update(text=mention.sub(audit.ERASED, text)[:LONGEST_ANSWER])
    for pk, held in list(study.events.filter(action=ANSWERED).values_list("pk", "secrets")):
        kept = {seal: opened for seal, opened in held.items() if not mention.search(opened[1])}
        if kept != held:
            study.events.filter(pk=pk).update(secrets=kept)
