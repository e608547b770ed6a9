"""Writing the instructions, attaching the method, and setting the enlistment questions."""

from collections.abc import Sequence

from django.db import transaction

from accounts.exceptions import Refused
from accounts.models import User
from studies import audit
from studies.audit import Private
from studies.instructions import drafted
from studies.models import CHANGEABLE, File, Study
from studies.permissions import lock_as_coordinator
from studies.validators import check_size

LONGEST = 50_000  # characters of instructions
MOST_QUESTIONS, LONGEST_QUESTION = 20, 300


@transaction.atomic
def write_instructions(*, actor: User, study: Study, text: str) -> None:
    """Replace the drafted instructions. With no text they follow the plan again."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    text = "\n".join(text.strip().splitlines())
    if len(text) > LONGEST:
        raise Refused(f"Use at most {LONGEST:,} characters, and attach the rest.", field="text")
    if text == drafted(study):
        text = ""
    if text != study.instructions:
        before, after = ({"instructions": Private(t)} for t in (study.instructions, text))
        audit.record(study, coordinator, "instructions.written", before=before, after=after)
        study.instructions = text
        study.save(update_fields=["instructions"])


@transaction.atomic
def attach_method(*, actor: User, study: Study, name: str, content: bytes | None) -> None:
    """Attach the method's text or, with None, take it away. An earlier file stays on record."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    if content is None:
        if study.method_file_id is not None:
            audit.record(study, coordinator, "method.detached")
        study.method_file = None
    else:
        check_size(len(content))
        file = study.method_file = File.keep(study, name, content)
        after = {"file": Private(file.name), "sha256": file.sha256}
        audit.record(study, coordinator, "method.attached", after=after)
    study.save(update_fields=["method_file"])


@transaction.atomic
def set_enlistment_questions(*, actor: User, study: Study, questions: Sequence[str]) -> None:
    """Answers already given keep the wording that they answered."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    questions = list(dict.fromkeys(filter(None, map(str.strip, questions))))
    if len(questions) > MOST_QUESTIONS or any(len(q) > LONGEST_QUESTION for q in questions):
        raise Refused(
            f"Ask at most {MOST_QUESTIONS} questions, each of up to {LONGEST_QUESTION} characters.",
            field="questions",
        )
    if questions != study.enlistment_questions:
        before, after = (
            {"questions": list(map(Private, texts))}
            for texts in (study.enlistment_questions, questions)
        )
        audit.record(study, coordinator, "enlistment.revised", before=before, after=after)
        study.enlistment_questions = questions
        study.save(update_fields=["enlistment_questions"])
