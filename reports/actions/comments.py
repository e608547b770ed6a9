"""Comments on a version's sections, which everyone who reviews it can read."""

from django.db import transaction
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from reports import emails
from reports.display.pagination import headings
from reports.models import Comment, Version
from reports.permissions import AUTHORS, REVIEWERS
from reports.validators import clean_text
from studies import audit
from studies.models import Membership, State, Study
from studies.permissions import Access, access_to, require_role
from studies.states import lock, require_state


def is_open(version: Version) -> bool:
    """Discussion goes on after a version is taken back, until the next is sent."""
    latest = not version.study.reports.filter(number__gt=version.number).exists()
    return latest and version.approval_id is None and version.study.archived_at is None


def may_resolve(access: Access, comment: Comment) -> bool:
    return access.holds(*AUTHORS) or comment.author.user_id == access.user.pk


def comment_on(*, actor: User, version: Version, section: str, text: str) -> Comment:
    if (heading := headings(version.document).get(section)) is None:
        raise Refused("Choose the section that your comment is about.", field="section")
    return _add(actor, Comment(version=version, section=section, heading=heading), text)


def reply(*, actor: User, comment: Comment, text: str) -> Comment:
    """Reply, which opens a resolved comment again."""
    new = Comment(
        version=comment.version,
        section=comment.section,
        heading=comment.heading,
        parent=comment.parent or comment,
    )
    return _add(actor, new, text)


@transaction.atomic
def _add(actor: User, new: Comment, text: str) -> Comment:
    study, new.author = _begin(actor, new.version)
    new.text = clean_text(text, field="text")
    if not new.text:
        raise Refused("Write your comment.", field="text")
    last = new.version.comments.filter(section=new.section, parent=new.parent).last()
    if last and (last.author, last.text) == (new.author, new.text):
        return last
    new.save()
    Comment.objects.filter(pk=new.parent_id or new.pk).update(resolved_by=None, resolved_at=None)
    after = {"version": new.version.number, "comment": new.pk, "text": audit.Private(new.text)}
    audit.record(study, new.author, "report.commented", after=after)
    emails.tell_of_comment(new)
    return new


@transaction.atomic
def resolve(*, actor: User, comment: Comment) -> None:
    study, member = _begin(actor, comment.version)
    if not may_resolve(access_to(actor, study), comment):
        raise Refused("A comment is resolved by its author, the coordinator or the statistician.")
    unresolved = Comment.objects.filter(pk=comment.pk, parent=None, resolved_at=None)
    if unresolved.update(resolved_by=member, resolved_at=timezone.now()):
        after = {"version": comment.version.number, "comment": comment.pk}
        audit.record(study, member, "report.comment_resolved", after=after)


def _begin(actor: User, version: Version) -> tuple[Study, Membership]:
    study = lock(version.study)
    member = require_role(actor, study, *REVIEWERS)
    require_state(study, *State)
    if not is_open(study.reports.get(pk=version.pk)):
        raise Refused(f"The discussion of {version} is closed.")
    return study, member
