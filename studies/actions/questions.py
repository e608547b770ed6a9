"""Supervisors' questions, which the coordinator answers to one laboratory or to all."""

from dataclasses import dataclass
from datetime import datetime

from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from jobs.mail.delivery import site_link
from studies import audit, emails
from studies.audit import Private
from studies.emails import answer_email
from studies.models import Laboratory, Question, Role, State
from studies.permissions import access_to, lock_as_coordinator
from studies.states import lock, require_state
from studies.validators import clean_message


@dataclass(frozen=True)
class Exchange:
    """A question as one laboratory may read it. Another's is in the coordinator's words."""

    text: str
    answer: str
    answered_at: datetime | None
    own: bool


def questions_for(laboratory: Laboratory) -> list[Exchange]:
    """Return the laboratory's own questions, and those that were answered to all."""
    visible = Question.objects.filter(
        Q(laboratory=laboratory) | ~Q(shared_text=""), laboratory__study=laboratory.study_id
    )
    return [
        Exchange(q.text if own else q.shared_text, q.answer, q.answered_at, own)
        for q in visible
        for own in [q.laboratory_id == laboratory.pk]
    ]


@transaction.atomic
def ask(*, actor: User, laboratory: Laboratory, text: str) -> Question:
    study = lock(laboratory.study)
    member = access_to(actor, study).acting_for(laboratory)
    require_state(study, *State)
    text = clean_message(text, "Write your question.", field="text")
    question, new = laboratory.questions.get_or_create(text=text, answered_at=None)
    if new:
        after = {"laboratory": Private(laboratory.code), "question": Private(text)}
        audit.record(study, member, "question.asked", after=after)
        link = site_link(reverse("studies:messages", args=[study.slug]))
        emails.write_to_role(
            study,
            Role.COORDINATOR,
            subject=f"A question from {laboratory.name}: {study.title}",
            body=f"{laboratory.name} asks:\n\n{text}\n\nAnswer it here:\n{link}\n",
            kind="question",
        )
    return question


@transaction.atomic
def answer(*, actor: User, question: Question, text: str, shared_text: str = "") -> None:
    """Answer the laboratory or, given the question in words that name nobody, every laboratory."""
    study, coordinator = lock_as_coordinator(actor, question.laboratory.study, *State)
    question.refresh_from_db()
    text, shared_text = clean_message(text, "Write your answer.", field="text"), shared_text.strip()
    if (question.answer, question.shared_text) == (text, shared_text):
        return
    question.answer, question.shared_text, question.answered_at = text, shared_text, timezone.now()
    question.save()
    after = {"answer": Private(text), "to_all": bool(shared_text)}
    audit.record(study, coordinator, "question.answered", after=after)
    subject, body = answer_email(study, shared_text or question.text, text, bool(shared_text))
    if shared_text:
        emails.write_to_role(study, Role.SUPERVISOR, subject=subject, body=body, kind="answer")
    else:
        emails.write_to_supervisors(question.laboratory, subject=subject, body=body, kind="answer")
