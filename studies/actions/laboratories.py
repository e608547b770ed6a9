"""Adding laboratories, and their answer to the invitation."""

import re
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from accounts.refusal import Refused
from jobs.mail import site_link
from studies import audit, letters
from studies.access import access_to, require_role
from studies.audit import Private
from studies.models import Laboratory, Role, State, Study
from studies.states import lock, require_state

CODE = re.compile(r"\w[\w .+-]{0,19}")  # It stands in addresses, so it has no slash.


@dataclass(frozen=True)
class NewLaboratory:
    name: str
    code: str = ""  # drawn at random if empty


@transaction.atomic
def add_laboratories(
    *, actor: User, study: Study, laboratories: Sequence[NewLaboratory]
) -> list[Laboratory]:
    study = lock(study)
    coordinator = require_role(actor, study, Role.COORDINATOR)
    require_state(study, State.DRAFT, State.COLLECTING, State.ANALYSIS)
    taken = set(study.laboratories.values_list("code", flat=True))
    start = max(study.laboratories.values_list("position", flat=True), default=-1) + 1
    for code in filter(None, (new.code for new in laboratories)):
        if not CODE.fullmatch(code):
            raise Refused(f"“{code}” cannot be a code. Use up to 20 letters and digits.")
        if code in taken:
            raise Refused(
                f"The code {code} is given twice. Choose another, or leave it to be drawn."
            )
        taken.add(code)
    drawn = _draw_codes(sum(not new.code for new in laboratories), taken)
    added = Laboratory.objects.bulk_create(
        Laboratory(study=study, position=position, name=new.name, code=new.code or drawn.pop())
        for position, new in enumerate(laboratories, start)
    )
    key = [Private(f"{laboratory.code}: {laboratory.name}") for laboratory in added]
    audit.record(study, coordinator, "laboratories.added", after={"laboratories": key})
    return added


def _draw_codes(count: int, taken: set[str]) -> list[str]:
    """Draw from a range with room to spare, so that a code does not tell who joined late."""
    highest = 99 if len(taken) + count <= 50 else 999 if len(taken) + count <= 500 else 9999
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
    require_state(study, State.DRAFT, State.COLLECTING, State.ANALYSIS)
    laboratory.refresh_from_db()
    if laboratory.status == Laboratory.Status.WITHDRAWN:
        raise Refused("The coordinator has withdrawn this laboratory from the study.")
    before = {"status": laboratory.status, "may_be_named": Private(str(laboratory.may_be_named))}
    laboratory.status = Laboratory.Status.ACCEPTED if takes_part else Laboratory.Status.DECLINED
    laboratory.status_reason = "" if takes_part else reason
    laboratory.may_be_named = takes_part and may_be_named
    laboratory.enlistment = [
        {"question": text, "answer": yes} for text, yes in (answers or {}).items()
    ]
    laboratory.save()
    after = {
        "laboratory": Private(laboratory.code),
        "status": laboratory.status,
        # The report lists who agreed, so this would narrow down who is behind a code.
        "may_be_named": Private(str(laboratory.may_be_named)),
    }
    audit.record(study, member, "laboratory.answered", before=before, after=after, reason=reason)


@transaction.atomic
def confirm_receipt(
    *, actor: User, laboratory: Laboratory, received_on: date, note: str = ""
) -> None:
    """Record when the samples arrived, and in what state. The coordinator is told of a note."""
    study = lock(laboratory.study)
    member = access_to(actor, study).acting_for(laboratory)
    require_state(study, State.COLLECTING, State.ANALYSIS)
    laboratory.refresh_from_db()
    # It is already tomorrow east of the study's time zone.
    if received_on > timezone.now().date() + timedelta(days=1):
        raise Refused("This date is still to come. Give the day of arrival.", field="received_on")
    note = note.strip()
    if (laboratory.received_on, laboratory.receipt_note) == (received_on, note):
        return
    if note and note != laboratory.receipt_note and member.role == Role.SUPERVISOR:
        link = site_link(reverse("studies:samples", args=[study.slug]))
        letters.write_to_role(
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
