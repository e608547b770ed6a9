"""Mail about the practice round. None of it holds a target."""

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from jobs.mail.delivery import site_link
from studies import emails
from studies.models import Letter, Role
from submissions.models import PracticeTry
from submissions.practice.standing import PracticeStanding

REMINDER = "practice reminder"  # the kind of its letters
_SUBJECTS = {
    "sent": "Your practice samples are on the way",
    "moved": "A new deadline for the practice round",
    "reminder": "Reminder: practice results",
    "passed": "You have passed the practice round",
    "again": "Please measure the practice samples again",
}


def tell_laboratory(standing: PracticeStanding, occasion: str, once: str = "") -> list[Letter]:
    """`occasion` names the message's subject and its template."""
    laboratory, study = standing.laboratory, standing.laboratory.study
    context = {"standing": standing, "study": study, "link": site_link(standing.url)}
    with timezone.override(study.zone):
        body = render_to_string(f"submissions/emails/practice_{occasion}.txt", context)
    return emails.write_to_supervisors(
        laboratory,
        subject=f"{_SUBJECTS[occasion]}: {study.title}",
        body=body,
        kind=REMINDER if occasion == "reminder" else "practice",
        once=once,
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
