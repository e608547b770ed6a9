"""Giving a laboratory's delivery address, and erasing the person in it."""

from collections.abc import Collection
from dataclasses import replace

from django.db import transaction
from django.db.models import Q

from accounts.models import User
from accounts.search import with_address
from ringtrial.reading.typography import clean
from studies import audit
from studies.addresses import ADDRESS_PARTS, Address, international_telephone
from studies.audit import Private
from studies.countries import read_country
from studies.models import CHANGEABLE, Laboratory, Study
from studies.permissions import access_to
from studies.planning.rules import check_length
from studies.states import lock, require_state

ADDRESSED = "laboratory.addressed"
_PERSONAL = ("recipient", "telephone")


def checked_address(address: Address) -> Address:
    """Return it as it is stored. Any part may be empty, and the country may be given by name."""
    address = Address(**{part: clean(text) for part, text in vars(address).items()})
    country = read_country(address.country)
    telephone = address.telephone and international_telephone(address.telephone, country)
    address = replace(address, country=country, telephone=telephone)
    unsaved = Laboratory(**vars(address))
    for part in ADDRESS_PARTS:
        check_length(unsaved, part, field=part)
    return address


@transaction.atomic
def set_address(*, actor: User, laboratory: Laboratory, address: Address) -> None:
    """Store the whole address, as the laboratory's supervisor or the coordinator gives it."""
    study = lock(laboratory.study)
    member = access_to(actor, study).acting_for(laboratory)
    require_state(study, *CHANGEABLE)
    laboratory.refresh_from_db()
    old, new = laboratory.address, checked_address(address)
    if new == old:
        return
    for part, text in vars(new).items():
        setattr(laboratory, part, text)
    laboratory.save(update_fields=ADDRESS_PARTS)
    after = {"laboratory": Private(laboratory.code), **_sealed(new)}
    audit.record(study, member, ADDRESSED, before=_sealed(old), after=after)


def _sealed(address: Address) -> dict[str, Private]:
    """The keys are always the same, since the parts that an address has hint at its country."""
    personal = {part: Private(getattr(address, part)) for part in _PERSONAL}
    return {"address": Private(address.place), **personal}


def erase_recipient(study: Study, person: User, names: Collection[str]) -> set[str]:
    """Erase the recipient and telephone of a person's laboratories. Hold the lock.

    Return the texts to erase from the audit trail, earlier ones included. What a successor has
    given stays, unless it names the person.
    """
    everyone = study.laboratories.all()
    theirs = everyone.filter(
        Q(memberships__user=person)
        | Q(invitations__email=person.email)
        | with_address(everyone, person.email, "contact")
        | Q(recipient__in=names)
    ).distinct()
    events = [
        (event.actor, audit.reveal(event, event.before), audit.reveal(event, event.after))
        for event in study.events.filter(action=ADDRESSED).select_related("actor")
    ]
    erased: set[str] = set()
    for laboratory in theirs:
        codes = {laboratory.code, *laboratory.withdrawn_codes.values_list("code", flat=True)}
        own = [event for event in events if event[2]["laboratory"] in codes]
        present = {getattr(laboratory, part) for part in _PERSONAL}
        texts = {side[part] for _, *sides in own for side in sides for part in _PERSONAL}
        supervisors = laboratory.memberships.current()
        if (
            own
            and own[-1][0] in supervisors
            and not supervisors.filter(user=person).exists()
            and laboratory.recipient not in names
        ):
            erased |= texts - present
        else:
            erased |= texts | present
            everyone.filter(pk=laboratory.pk).update(**dict.fromkeys(_PERSONAL, ""))
    return erased - {""}
