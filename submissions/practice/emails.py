"""Mail about the practice round. None of it holds a target."""

from enum import StrEnum

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from jobs.mail.delivery import site_link
from studies import emails
from studies.models import Letter, Role
from submissions.models import PracticeTry
from submissions.practice.standing import PracticeStanding


class Occasion(StrEnum):
    """The kinds of letter to a laboratory. Each has a template of its name."""

    SENT = "practice sent"
    MOVED = "practice moved"
    REMINDER = "practice reminder"
    PASSED = "practice passed"
    AGAIN = "practice again"


_SUBJECTS = {
    Occasion.SENT: "Your practice samples are on the way",
    Occasion.MOVED: "A new deadline for the practice round",
    Occasion.REMINDER: "Reminder: practice results",
    Occasion.PASSED: "You have passed the practice round",
    Occasion.AGAIN: "Please measure the practice samples again",
}


def tell_laboratory(standing: PracticeStanding, occasion: Occasion, once: str = "") -> list[Letter]:
    """Each letter keeps the deadline and the verdict that stood, to tell later if it is still true."""
    laboratory, study = standing.laboratory, standing.laboratory.study
    context = {"standing": standing, "study": study, "link": site_link(standing.url)}
    with timezone.override(study.zone):
        body = render_to_string(f"submissions/emails/practice_{occasion.name.lower()}.txt", context)
    return emails.write_to_supervisors(
        laboratory,
        subject=f"{_SUBJECTS[occasion]}: {study.title}",
        body=body,
        kind=occasion,
        once=once,
        deadline=standing.deadline,
        reference=standing.verdict.pk if standing.verdict else None,
    )


def tell_coordinators(attempt: PracticeTry) -> None:
    name, study = attempt.laboratory.name, attempt.laboratory.study
    link = site_link(reverse("submissions:practice_round", args=[study.slug]))
    emails.write_to_role(
        study,
        Role.COORDINATOR,
        subject=f"Practice results from {name}: {study.title}",
        body=f"{name} has submitted practice results. Pass it, or ask for another try:\n\n{link}\n",
        kind="practice",
    )
