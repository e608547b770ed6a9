"""This app's part of a study's tabs and task list."""

from django.db.models import Q
from django.urls import reverse
from django.utils.translation import ngettext

from studies import undelivered_mail
from studies.models import REPORTING, Laboratory, Question, Role, State, Study
from studies.navigation import Standing, Tab, TabGroup, Task
from studies.permissions import PLANNERS, Access
from studies.planning.setup_steps import steps, uninvited
from studies.practice import held_back


def _url(name: str, study: Study, *arguments: str) -> str:
    return reverse(f"studies:{name}", args=[study.slug, *arguments])


def tabs(access: Access) -> list[Tab]:
    study = access.study
    found = [Tab(TabGroup.PLAN, "Plan", _url("plan", study))] if access.holds(*PLANNERS) else []
    if access.is_coordinator:
        found += [
            Tab(TabGroup.LABORATORIES, "Participants", _url("participants", study)),
            Tab(TabGroup.LABORATORIES, "Samples", _url("samples", study), rank=2),
            Tab(TabGroup.LABORATORIES, "Messages", _url("messages", study), rank=5),
        ]
    if access.holds(Role.COORDINATOR, Role.STATISTICIAN) and study.questionnaire.exists():
        found.append(Tab(TabGroup.LABORATORIES, "Answers", _url("answers", study), rank=3))
    return found


def tasks(access: Access) -> list[Task]:
    study = access.study
    if access.is_coordinator:
        return _setting_up(study) + _correspondence(study)
    commented = study.plan_comments.filter(author__user=access.user)
    if study.state == State.DRAFT and access.holds(*PLANNERS) and not commented.exists():
        detail = "You can comment on it before the samples go out."
        return [Task("Read the plan", _url("plan", study), detail)]
    return []


def _setting_up(study: Study) -> list[Task]:
    if study.state == State.DRAFT:
        adding, *rest = steps(study)
        # Supervisors and opening must wait for the laboratories.
        open_steps = rest if adding.done else [adding, *rest[1:]]
        found = [Task(step.label, step.url, step.detail) for step in open_steps if not step.done]
        opening = Task("Open collection", _url("open", study), "Laboratories can then report.")
        return [*found, opening] if adding.done else found
    if study.state not in REPORTING:
        return []
    found, awaited = [], Q(submissions=None)
    if study.state == State.ANALYSIS:
        awaited &= Q(reopened=True)  # A late laboratory needs all that the others had.
        _, _, statistician, _ = steps(study)
        if not statistician.done:
            found.append(Task(statistician.label, statistician.url, statistician.detail))
    if count := uninvited(study).filter(awaited).count():
        url = _url("invite", study, Role.SUPERVISOR)
        found.append(Task("Invite the supervisors", url, f"{count:,} still to invite."))
    ready = study.laboratories.exclude(pk__in=held_back(study))
    if count := ready.filter(
        awaited, status="accepted", dispatched_on=None, received_on=None
    ).count():
        detail = ngettext(
            "{count:,} laboratory is ready.", "{count:,} laboratories are ready.", count
        ).format(count=count)
        found.append(Task("Send the samples", _url("samples", study), detail))
    noted = study.laboratories.filter(awaited, status__in=Laboratory.TAKING_PART)
    if count := noted.exclude(receipt_note="").exclude(samples__replaced_by__isnull=False).count():
        label = ngettext("Read a note on the samples", "Read {count:,} notes on the samples", count)
        detail = "Something may be missing or damaged. You can send a replacement."
        found.append(Task(label.format(count=count), _url("samples", study), detail))
    return found


def _correspondence(study: Study) -> list[Task]:
    found = []
    if count := Question.objects.filter(laboratory__study=study, answered_at=None).count():
        label = "Answer a question" if count == 1 else f"Answer {count:,} questions"
        found.append(Task(label, _url("messages", study), "From the laboratories."))
    if study.state != State.APPROVED and (count := undelivered_mail.overdue(study).count()):
        detail = ngettext(
            "{count:,} message could not be sent.", "{count:,} messages could not be sent.", count
        ).format(count=count)
        found.append(Task("Look at the outbox", _url("outbox", study) + "?show=refused", detail))
    return found


def standing(access: Access) -> Standing | None:
    if access.study.state != State.DRAFT:
        return None
    if access.is_coordinator:
        return Standing("Finish the plan, invite people and open collection.", "you")
    step = "The coordinator finishes the plan, and sends the samples."
    return Standing(step, "the coordinator")
