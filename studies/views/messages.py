"""Writing to the laboratories, and the outbox."""

from dataclasses import replace
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import ngettext

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import Refused, refusals_on
from ringtrial.reading.typography import listing
from studies import undelivered_mail
from studies.actions import outbox as actions
from studies.decorators import study_page
from studies.emails import ADDRESSES, announcement_email, participating
from studies.forms.blinding import fit_for_laboratories
from studies.forms.messages import AnnouncementForm
from studies.models import Laboratory, Letter, Role, Study
from studies.permissions import Access
from studies.recipients import addresses_of, recipients_of, unreachable
from studies.views.notices import Offer, find_offer, warn_of_untold

PAGE = 50


@study_page(Role.COORDINATOR)
def write(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    """Write to all or to one `?laboratory=`, or take up an `?offer=` to tell of a change."""
    study = access.study
    if key := request.GET.get("offer"):
        if offer := find_offer(request, study, key):
            return _tell(request, study, offer)
        raise Refused(
            "This prepared message is no longer kept. Write to the laboratories under Messages."
        )
    listed = list(study.laboratories.all())
    form = AnnouncementForm(posted(request), {"laboratory": request.GET.get("laboratory")}, listed)
    code = form["laboratory"].value()
    readers = [each for each in listed if each.code == code] if code else participating(study)
    if _may_send(request, study, form, to_one=bool(code)):
        with refusals_on(form):
            letters = actions.announce(
                actor=request.user,
                study=study,
                subject=form.cleaned_data["subject"],
                text=form.cleaned_data["text"],
                only=readers[0] if code else None,
            )
            if _report(request, form, letters, readers):
                return redirect("studies:outbox", study.slug)
    return _page(request, study, form, readers, title="Write to the laboratories")


def _tell(request: AuthenticatedRequest, study: Study, offer: Offer) -> HttpResponse:
    notice, readers = offer.notice, offer.notice.concerned(study)
    form = AnnouncementForm(posted(request), {"subject": notice.subject, "text": notice.text})
    if _may_send(request, study, form, to_one=len(readers) == 1):
        with refusals_on(form):
            edited = replace(notice, **form.cleaned_data)
            letters = actions.send_notice(
                actor=request.user, study=study, notice=edited, occasion=offer.key
            )
            if _report(request, form, letters, readers):
                return redirect(offer.then)
    title = f"Tell {readers[0].name}" if len(readers) == 1 else "Tell the laboratories"
    return _page(request, study, form, readers, notice.page, title=title, offer=offer)


def _may_send(
    request: AuthenticatedRequest, study: Study, form: AnnouncementForm, *, to_one: bool
) -> bool:
    if request.htmx or not settings.SENDS_MAIL or not form.is_valid():
        return False
    return fit_for_laboratories(form, study, "subject", "text", to_all=not to_one)


def _report(
    request: AuthenticatedRequest,
    form: AnnouncementForm,
    letters: list[Letter],
    readers: list[Laboratory],
) -> bool:
    """Say what was written. If nobody can get it, return False, so that the words are kept."""
    if letters:
        sentence = ngettext(
            "Your message to {count:,} person is in the outbox, which shows when it has gone.",
            "Your message to {count:,} people is in the outbox, which shows when it has gone.",
            len(letters),
        )
        messages.success(request, sentence.format(count=len(letters)))
    elif any(recipients_of(readers).values()):
        messages.info(request, "Nothing new was sent. This message is in the outbox already.")
    else:
        form.add_error(
            None, "Nothing was sent, because nobody is invited. Invite a supervisor first."
        )
        return False
    warn_of_untold(request, readers)
    return True


def _page(
    request: AuthenticatedRequest,
    study: Study,
    form: AnnouncementForm,
    readers: list[Laboratory],
    route: str = "",
    **context: Any,
) -> HttpResponse:
    recipients = recipients_of(readers)
    reachable = [laboratory for laboratory, people in recipients.items() if people]
    subject, text = (form[name].value() or "…" for name in ("subject", "text"))
    # A text that is copied for all must not hold one laboratory's code.
    example = reachable[0] if reachable and settings.SENDS_MAIL else None
    context |= {
        "form": form,
        "letter": announcement_email(study, request.user, subject, text, example, route),
        "page": Paginator(addresses_of(recipients), ADDRESSES).get_page(request.GET.get("page")),
        "reachable": reachable,
        "names": listing([laboratory.name for laboratory in reachable], most=20),
        "invited": any(each.invitation for people in recipients.values() for each in people),
        "unreachable": unreachable(recipients),
    }
    return render(
        request, f"studies/messages/{'readers' if request.htmx else 'write'}.html", context
    )


@study_page(Role.COORDINATOR)
def outbox(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study = access.study
    if request.method == "POST":
        return _send_again(request, study)
    only_unsent = request.GET.get("show") == "refused"
    letters = study.letters.all()
    if only_unsent:
        letters = undelivered_mail.failed(study) | undelivered_mail.waiting(study)
    letters = letters.select_related("mail__job", "laboratory")
    page = Paginator(letters, PAGE).get_page(request.GET.get("page"))
    failed = set(undelivered_mail.failed(study).values_list("pk", flat=True))
    pending = [each.mail for each in page if each.mail.job and each.mail.job.pending]
    context = {
        "page": page,
        "failed": failed,
        "waiting": undelivered_mail.waiting(study).count(),
        "only_unsent": only_unsent,
        "unreachable": unreachable(recipients_of(participating(study))),
        "refresh": pending and ("30s" if all(mail.waiting for mail in pending) else "3s"),
    }
    return render(request, "studies/messages/outbox.html", context)


@study_page(Role.COORDINATOR)
def letter(request: AuthenticatedRequest, access: Access, pk: int) -> HttpResponse:
    found = get_object_or_404(access.study.letters, pk=pk)
    if request.method == "POST":
        return _send_again(request, access.study, found)
    context = {
        "mail": found.mail,
        "letter": (found.mail.subject, found.mail.body),
        "failed": undelivered_mail.failed(access.study).filter(pk=pk).exists(),
    }
    return render(request, "studies/messages/letter.html", context)


def _send_again(
    request: AuthenticatedRequest, study: Study, only: Letter | None = None
) -> HttpResponse:
    resent = actions.send_again(actor=request.user, study=study, only=only)
    if count := resent.count:
        sentence = ngettext(
            "{count:,} message is being sent again.",
            "{count:,} messages are being sent again.",
            count,
        )
        messages.success(request, sentence.format(count=count))
    if count := len(resent.left_out):
        sentence = ngettext(
            "{count:,} message was left out. {reason}",
            "{count:,} messages were left out, since they are no longer true. Each says why.",
            count,
        )
        messages.warning(request, sentence.format(count=count, reason=resent.left_out[0]))
    elif not resent.count:
        messages.info(request, "There was no failed message to send again.")
    return redirect("studies:outbox", study.slug)
