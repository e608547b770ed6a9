"""What other views call after a change: offer to tell the laboratories, or say who was not told."""

import secrets
from collections.abc import Sequence
from dataclasses import asdict
from typing import NamedTuple

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import ngettext

from ringtrial.reading.typography import listing
from studies.models import Laboratory, State, Study
from studies.notices import Notice
from studies.recipients import recipients_of, unreachable

OFFERS, MOST_OFFERS = "offers", 5  # in a session


class Offer(NamedTuple):
    key: str
    notice: Notice
    then: str  # the page that follows, whether the letter is sent or skipped


def offer_to_tell(
    request: HttpRequest, study: Study, notice: Notice | None, *, then: str
) -> HttpResponse:
    """Lead to a prepared letter and from there to `then`, or straight on if nobody would get it."""
    concerned = notice.concerned(study) if notice else []
    if notice is None or not any(recipients_of(concerned).values()):
        if concerned and study.state != State.DRAFT:
            warn_of_untold(request, concerned)
        return redirect(then)
    key = secrets.token_hex(8)
    earlier = request.session.get(OFFERS, [])[1 - MOST_OFFERS :]
    request.session[OFFERS] = [*earlier, [key, study.pk, asdict(notice), then]]
    return redirect(reverse("studies:write", args=[study.slug], query={"offer": key}))


def find_offer(request: HttpRequest, study: Study, key: str) -> Offer | None:
    for kept, pk, notice, then in request.session.get(OFFERS, []):
        if (kept, pk) == (key, study.pk):
            return Offer(key, Notice(**notice), then)
    return None


def warn_of_untold(request: HttpRequest, laboratories: Sequence[Laboratory]) -> None:
    """After mail was written to these laboratories, name those that it will not reach."""
    if not settings.SENDS_MAIL:
        sentence = ngettext(
            "This installation sends no mail, so tell the laboratory yourself.",
            "This installation sends no mail, so tell the laboratories yourself.",
            len(laboratories),
        )
        messages.warning(request, sentence)
        return
    found = unreachable(recipients_of(laboratories))
    if names := listing([each.laboratory.name for each in found if not each.failed]):
        messages.warning(request, f"No mail goes to {names}, because nobody there is invited.")
    if names := listing([each.laboratory.name for each in found if each.failed]):
        messages.warning(request, f"The last mail to {names} failed. The outbox says why.")
