"""A study's laboratories: the list and its codes, and whether each takes part."""

import re
import secrets
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import date, datetime

from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from jobs.mail.delivery import site_link
from ringtrial.reading.typography import quote
from studies import audit, emails
from studies.actions.addresses import checked_address
from studies.actions.code_withdrawal import recognise_laboratories, withdraw
from studies.actions.dispatch import allocate_if_drawn
from studies.actions.recoding import confirming
from studies.addresses import Address
from studies.audit import Private
from studies.models import CHANGEABLE, REPORTING, Laboratory, Membership, Role, State, Study
from studies.permissions import access_to, lock_as_coordinator
from studies.planning.rules import check_deadline, check_length, check_names
from studies.states import has_results, lock, require_state
from studies.validators import check_day, clean_address, clean_message

CODE = re.compile(r"\w[\w .+-]{0,19}")  # It stands in addresses, so it has no slash.


@dataclass(frozen=True)
class NewLaboratory:
    name: str
    code: str = ""  # drawn at random if empty
    contact: str = ""  # the address of the supervisor to invite
    address: Address = Address()  # noqa: RUF009  It is frozen. Its country alone will do.


@transaction.atomic
def add_laboratories(
    *, actor: User, study: Study, laboratories: Sequence[NewLaboratory]
) -> list[Laboratory]:
    """Add them to the end of the list. One that comes after collection closed may still submit."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    if not laboratories:
        return []
    present = list(study.laboratories.all())
    start = present[-1].position + 1 if present else 0
    added = [
        Laboratory(
            study=study,
            position=i,
            reopened=study.state == State.ANALYSIS,
            name=new.name,
            code=new.code,
            contact=new.contact,
            **vars(checked_address(new.address)),
        )
        for i, new in enumerate(laboratories, start)
    ]
    removed = dict(study.withdrawn_codes.filter(laboratory=None).values_list("name", "code"))
    for laboratory in added:
        laboratory.code = laboratory.code or removed.get(laboratory.name, "")
    _check(study, added, present, field="laboratories")
    uncoded = [laboratory for laboratory in added if not laboratory.code]
    taken = {laboratory.code for laboratory in present + added if laboratory.code}
    for laboratory, code in zip(uncoded, _draw_codes(study, len(uncoded), taken), strict=True):
        laboratory.code = code
    Laboratory.objects.bulk_create(added)
    recognise_laboratories(study, added)
    after: dict[str, object] = {"laboratories": _key(added)}
    if places := [f"{each.name}: {each.address.place}" for each in added if each.address.place]:
        after["addresses"] = Private("; ".join(places))
    audit.record(study, coordinator, "laboratories.added", after=after)
    allocate_if_drawn(study)
    return added


def _key(laboratories: Sequence[Laboratory]) -> list[Private]:
    return [Private(f"{laboratory.code}: {laboratory.name}") for laboratory in laboratories]


def _check(
    study: Study, new: list[Laboratory], others: list[Laboratory], *, field: str = ""
) -> None:
    check_names("laboratories", [laboratory.name for laboratory in others + new])
    taken = {laboratory.code for laboratory in others}
    withdrawn = {each.code: each for each in study.withdrawn_codes.select_related("laboratory")}
    for laboratory in new:
        check_length(laboratory, "name", field=field or "name")
        if laboratory.contact:
            laboratory.contact = clean_address(laboratory.contact, field=field or "contact")
        if not (code := laboratory.code):
            continue
        if not CODE.fullmatch(code):
            raise Refused(
                f"{quote(code)} cannot be a code. Use up to 20 letters and digits.",
                field=field or "code",
            )
        if code in taken:
            raise Refused(f"The code {code} is given twice. Choose another.", field=field or "code")
        if (earlier := withdrawn.get(code)) and not (
            earlier.laboratory_id == laboratory.pk
            and (laboratory.pk or earlier.name == laboratory.name)
        ):
            raise Refused(
                f"The code {code} is withdrawn: it stood for "
                f"{quote((earlier.laboratory or earlier).name)}, and never stands for another "
                "laboratory. Choose another.",
                field=field or "code",
            )
        taken.add(code)


@transaction.atomic
def revise_laboratory(
    *,
    actor: User,
    laboratory: Laboratory,
    name: str,
    code: str,
    own_deadline: datetime | None,
    confirmed: str = "",
) -> None:
    """Another code withdraws the present one, and must be `confirmed`."""
    study, coordinator = lock_as_coordinator(actor, laboratory.study, *CHANGEABLE)
    laboratory.refresh_from_db()
    check_deadline(own_deadline)
    if not code:
        raise Refused("Give the laboratory a code.", field="code")
    if code != laboratory.code:
        _require_free_codes(study)
    wanted = {"name": name, "code": code, "own_deadline": own_deadline}
    changed = [key for key, value in wanted.items() if getattr(laboratory, key) != value]
    before = {key: Private(str(getattr(laboratory, key) or "")) for key in changed}
    laboratory.name, laboratory.code, laboratory.own_deadline = name, code, own_deadline
    _check(study, [laboratory], list(study.laboratories.exclude(pk=laboratory.pk)))
    with confirming(study, coordinator, confirmed) if "code" in changed else nullcontext():
        laboratory.save(update_fields=changed)
    if changed:
        after = {key: Private(str(wanted[key] or "")) for key in changed}
        after["laboratory"] = Private(code)
        audit.record(study, coordinator, "laboratory.revised", before=before, after=after)


@transaction.atomic
def redraw_codes(*, actor: User, study: Study, confirmed: str = "") -> None:
    """Give every laboratory a new code, at random."""
    study, coordinator = lock_as_coordinator(actor, study, *CHANGEABLE)
    _require_free_codes(study)
    laboratories = list(study.laboratories.all())
    before = {"laboratories": _key(laboratories)}
    drawn = _draw_codes(study, len(laboratories), {laboratory.code for laboratory in laboratories})
    for laboratory, code in zip(laboratories, drawn, strict=True):
        laboratory.code = code
    with confirming(study, coordinator, confirmed):
        Laboratory.objects.bulk_update(laboratories, ["code"])
    after = {"laboratories": _key(laboratories)}
    audit.record(study, coordinator, "laboratories.recoded", before=before, after=after)


def _require_free_codes(study: Study) -> None:
    if has_results(study):
        raise Refused("Results are recorded under the codes, so these cannot change.", field="code")


@transaction.atomic
def remove_laboratory(*, actor: User, laboratory: Laboratory, confirmed: str = "") -> None:
    """Take off the list one that was added by mistake."""
    study, coordinator = lock_as_coordinator(actor, laboratory.study, *CHANGEABLE)
    if (found := removable(study).filter(pk=laboratory.pk).first()) is None:
        raise Refused("This laboratory has begun to take part. Withdraw it instead.")
    audit.record(study, coordinator, "laboratory.removed", before={"laboratories": _key([found])})
    with confirming(study, coordinator, confirmed):
        withdraw(study, found.samples.all())
        # Adding a laboratory of this name undoes the removal, whatever it was called earlier.
        found.withdrawn_samples.update(laboratory_name=found.name)
        found.withdrawn_codes.update(name=found.name)
        found.delete()


def removable(study: Study) -> QuerySet[Laboratory]:
    return study.laboratories.filter(
        memberships=None,
        submissions=None,
        draft=None,
        dispatched_on=None,
        received_on=None,
        answers=None,
    ).exclude(Q(practice_parcels__dispatched_on__isnull=False) | Q(practice_tries__isnull=False))


def _draw_codes(study: Study, count: int, taken: set[str]) -> list[str]:
    """Draw from a range with room to spare, so that a code does not tell who joined late.

    No earlier code is drawn again, so no old label can pass for another laboratory's.
    """
    taken = taken | set(study.withdrawn_codes.values_list("code", flat=True))
    if source := study.copied_from:
        taken.update(source.laboratories.values_list("code", flat=True))
        taken.update(source.withdrawn_codes.values_list("code", flat=True))
    highest = 99
    while 2 * (len(taken) + count) > highest + 1:
        highest = 10 * highest + 9
    free = [code for code in map(str, range(1, highest + 1)) if code not in taken]
    return secrets.SystemRandom().sample(free, count)


@transaction.atomic
def answer_enlistment(
    *,
    actor: User,
    laboratory: Laboratory,
    takes_part: bool,
    answers: Mapping[str, bool] | None = None,
    may_be_named: bool = False,
    reason: str = "",
) -> None:
    """Accept or decline for a laboratory. `answers` is keyed by the text of each question."""
    study = lock(laboratory.study)
    member = access_to(actor, study).acting_for(laboratory)
    require_state(study, *CHANGEABLE)
    laboratory.refresh_from_db()
    if laboratory.status == Laboratory.Status.WITHDRAWN:
        raise Refused("The coordinator has withdrawn this laboratory from the study.")
    if not takes_part and laboratory.submissions.exists():
        raise Refused(
            "This laboratory has submitted results. Only the coordinator can withdraw it now."
        )
    before = {"status": laboratory.status, "may_be_named": Private(str(laboratory.may_be_named))}
    answer = {
        "status": Laboratory.Status.ACCEPTED if takes_part else Laboratory.Status.DECLINED,
        "status_reason": "" if takes_part else reason,
        "may_be_named": takes_part and may_be_named,
        "enlistment": [{"question": text, "answer": yes} for text, yes in (answers or {}).items()],
    }
    if all(getattr(laboratory, name) == value for name, value in answer.items()):
        return
    for name, value in answer.items():
        setattr(laboratory, name, value)
    laboratory.save()
    after = {
        "laboratory": Private(laboratory.code),
        "status": laboratory.status,
        # The report lists who agreed, so this would narrow down who is behind a code.
        "may_be_named": Private(str(laboratory.may_be_named)),
    }
    audit.record(study, member, "laboratory.answered", before=before, after=after, reason=reason)
    if before["status"] == Laboratory.Status.DECLINED:
        allocate_if_drawn(study)
    elif not takes_part and member.role == Role.SUPERVISOR:
        link = site_link(reverse("studies:participants", args=[study.slug]))
        why = f" It writes:\n\n{reason}" if reason else ""
        emails.write_to_role(
            study,
            Role.COORDINATOR,
            subject=f"{laboratory.name} has declined: {study.title}",
            body=f"{laboratory.name} will not take part.{why}\n\n{link}\n",
            kind="declined",
        )


@transaction.atomic
def withdraw_laboratory(*, actor: User, laboratory: Laboratory, reason: str) -> None:
    """Its results stay on record, but leave the analysis. Its unused links stop working."""
    _, coordinator = lock_as_coordinator(actor, laboratory.study, *CHANGEABLE)
    reason = clean_message(reason, "Say why the laboratory is withdrawn.", field="reason")
    laboratory.refresh_from_db()
    if laboratory.status != Laboratory.Status.WITHDRAWN:
        laboratory.invitations.unanswered().update(revoked_at=timezone.now())
        laboratory.reopened = False
        _set_status(coordinator, laboratory, Laboratory.Status.WITHDRAWN, reason)


@transaction.atomic
def reinstate_laboratory(*, actor: User, laboratory: Laboratory) -> None:
    """Bring back one that declined or was withdrawn, with any results that it had."""
    study, coordinator = lock_as_coordinator(actor, laboratory.study, *CHANGEABLE)
    laboratory.refresh_from_db()
    if not laboratory.takes_part:
        reported = laboratory.submissions.exists()
        laboratory.reopened = study.state == State.ANALYSIS and not reported
        status = Laboratory.Status.ACCEPTED if reported else Laboratory.Status.INVITED
        _set_status(coordinator, laboratory, status)
        allocate_if_drawn(study)


def _set_status(member: Membership, laboratory: Laboratory, status: str, reason: str = "") -> None:
    before = {"status": laboratory.status}
    laboratory.status, laboratory.status_reason = status, reason
    laboratory.save(update_fields=["status", "status_reason", "reopened"])
    action = "laboratory.reinstated" if laboratory.takes_part else "laboratory.withdrawn"
    after = {"laboratory": Private(laboratory.code), "status": status}
    audit.record(member.study, member, action, before=before, after=after, reason=reason)


@transaction.atomic
def confirm_receipt(
    *, actor: User, laboratory: Laboratory, received_on: date, note: str = ""
) -> None:
    """Record when the samples arrived, and in what state. The coordinator is told of a note."""
    study = lock(laboratory.study)
    member = access_to(actor, study).acting_for(laboratory)
    require_state(study, *REPORTING)
    laboratory.refresh_from_db()
    check_day(received_on, field="received_on")
    note = note.strip()
    if (laboratory.received_on, laboratory.receipt_note) == (received_on, note):
        return
    if note and note != laboratory.receipt_note and member.role == Role.SUPERVISOR:
        link = site_link(reverse("studies:samples", args=[study.slug]))
        emails.write_to_role(
            study,
            Role.COORDINATOR,
            subject=f"A note on the samples from {laboratory.name}: {study.title}",
            body=f"{laboratory.name} has its samples, and writes:\n\n{note}\n\n{link}\n",
            kind="samples",
        )
    laboratory.received_on, laboratory.receipt_note = received_on, note
    laboratory.save(update_fields=["received_on", "receipt_note"])
    after = {"laboratory": Private(laboratory.code), "received_on": Private(str(received_on))}
    audit.record(study, member, "samples.received", after=after, reason=note)
