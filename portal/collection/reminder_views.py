"""The page on which the coordinator reminds the laboratories."""

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import ngettext

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from portal.collection.emails import reminder_email
from portal.collection.forms import ReminderForm
from portal.collection.reminders import remind_now
from portal.collection.status import outstanding
from ringtrial.reading.typography import listing
from studies.decorators import study_page
from studies.emails import ADDRESSES
from studies.models import Role, State
from studies.permissions import Access
from studies.recipients import addresses_of, recipients_of, unreachable
from studies.states import require_state
from studies.views.notices import warn_of_untold


@study_page(Role.COORDINATOR)
def remind(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study = access.study
    require_state(study, State.COLLECTING)
    form = ReminderForm(posted(request))
    note = form.cleaned_data["note"] if form.is_valid() else ""
    recipients = recipients_of(list(outstanding(study)))
    reachable = [laboratory for laboratory, people in recipients.items() if people]
    if form.is_valid() and not request.htmx:
        with refusals_on(form):
            if count := remind_now(actor=access.user, study=study, note=note):
                sentence = ngettext(
                    "{count:,} reminder is in the outbox, which shows when it has gone.",
                    "{count:,} reminders are in the outbox, which shows when they have gone.",
                    count,
                )
                messages.success(request, sentence.format(count=count))
            elif reachable:
                messages.info(request, "Nothing new was sent. This reminder was written today.")
            warn_of_untold(request, list(recipients))
            return redirect("collection", study.slug)
    example = reachable[0] if reachable and settings.SENDS_MAIL else None
    letter = reminder_email(study, example, note)
    if request.htmx:
        return render(request, "studies/email_preview.html", {"letter": letter})
    context = {
        "form": form,
        "reachable": listing([laboratory.name for laboratory in reachable], most=20),
        "unreachable": unreachable(recipients),
        "page": Paginator(addresses_of(recipients), ADDRESSES).get_page(request.GET.get("page")),
        "letter": letter,
    }
    return render(request, "portal/collection/remind.html", context)
