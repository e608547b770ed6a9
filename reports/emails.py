"""Mail about a report. It quotes nobody's text, which could reveal a laboratory's name."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Q
from django.template.loader import render_to_string
from django.urls import reverse

from accounts.models import User
from jobs.mail.delivery import site_link
from reports.models import Comment, Signature, Version
from reports.votes import poll
from studies import emails
from studies.models import Laboratory, Role


def invite_to_review(version: Version) -> None:
    awaited = (vote.seat.member.user for vote in poll(version).awaited)
    _write(version, awaited, "review", "Please read and sign the report")


def remind(version: Version, occasion: str) -> None:
    awaited = (vote.seat.member.user for vote in poll(version).awaited)
    _write(version, awaited, "reminder", "The report awaits your answer", occasion=occasion)


def tell_of_withdrawal(version: Version) -> None:
    seated = (vote.seat.member.user for vote in poll(version).votes if vote.present)
    _write(version, seated, "withdrawn", "The report has been taken back")


def tell_of_objection(version: Version, signature: Signature) -> None:
    authors = _holders(version, Role.COORDINATOR, Role.STATISTICIAN)
    _write(version, authors, "objection", "An objection to the report", signature=signature)


def tell_of_last_answer(version: Version) -> None:
    coordinators = _holders(version, Role.COORDINATOR)
    _write(version, coordinators, "answered", "The panel has answered", poll=poll(version))


def tell_of_comment(comment: Comment) -> None:
    """Tell the report's authors and those in the thread, at most once a day each."""
    version, first = comment.version, comment.parent or comment
    in_thread = {first.author.user_id, *first.replies.values_list("author__user", flat=True)}
    people = _holders(version, Role.COORDINATOR, Role.STATISTICIAN)
    people += [user for user in _holders(version, Role.PANEL) if user.pk in in_thread]
    others = dict.fromkeys(user for user in people if user.pk != comment.author.user_id)
    link = site_link(comment.get_absolute_url())
    day = comment.at.date().isoformat()
    _write(version, others, "comment", "New comments on the report", occasion=day, link=link)


def tell_of_approval(version: Version) -> None:
    study = version.study
    people = _holders(version, Role.COORDINATOR, Role.STATISTICIAN, Role.PANEL)
    _write(version, people, "approved", "The report is approved")
    joined = Q(memberships__ended_at=None, memberships__isnull=False)
    took_part = study.laboratories.filter(joined | Q(submissions__isnull=False))
    for laboratory in took_part.exclude(status=Laboratory.Status.DECLINED).distinct():
        feedback = site_link(reverse("reports:feedback", args=[study.slug, laboratory.code]))
        emails.write_to_supervisors(
            laboratory,
            subject=f"The report, and feedback on your results: {study.title}",
            body=_body(version, "approved", feedback=feedback),
            kind="report",
        )


def _holders(version: Version, *roles: Role) -> list[User]:
    members = version.study.memberships.current().filter(role__in=roles, user__is_active=True)
    return list(dict.fromkeys(member.user for member in members.select_related("user")))


def _write(
    version: Version,
    people: Iterable[User],
    name: str,
    subject: str,
    occasion: str = "",
    **context: Any,
) -> None:
    body = _body(version, name, **context)
    for user in people:
        emails.write(
            version.study,
            to=user,
            subject=f"{subject}: {version.study.title}",
            body=body,
            kind="report",
            once=occasion and f"report-{version.number}-{name}-{occasion}-{user.pk}",
        )


def _body(version: Version, name: str, **context: Any) -> str:
    link = site_link(version.get_absolute_url())
    context = {"study": version.study, "version": version, "link": link} | context
    return render_to_string(f"reports/emails/{name}.txt", context)
