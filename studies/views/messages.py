"""Writing to all laboratories, and the outbox."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import ngettext

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from studies import undelivered_mail
from studies.actions import outbox as actions
from studies.decorators import study_page
from studies.emails import ADDRESSES, announcement_email, people_in
from studies.forms.blinding import names_nobody
from studies.forms.messages import AnnouncementForm
from studies.models import Letter, Role, Study
from studies.permissions import Access

PAGE = 50


@study_page(Role.COORDINATOR)
def write(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study, form = access.study, AnnouncementForm(posted(request))
    subject, text = (form[name].value() or "…" for name in ("subject", "text"))
    letter = announcement_email(study, request.user, subject, text)
    if request.htmx:
        return render(request, "studies/email_preview.html", {"letter": letter})
    if form.is_valid() and names_nobody(form, study, "every laboratory", "subject", "text"):
        with refusals_on(form):
            if count := actions.announce(actor=request.user, study=study, **form.cleaned_data):
                sentence = ngettext(
                    "Your message is on its way to {count:,} supervisor.",
                    "Your message is on its way to {count:,} supervisors.",
                    count,
                )
                messages.success(request, sentence.format(count=count))
            else:
                messages.warning(request, "Nothing was sent: nobody is still to get this message.")
            return redirect("studies:outbox", study.slug)
    addresses = [person.email for person in people_in(study, Role.SUPERVISOR)]
    page = Paginator(addresses, ADDRESSES).get_page(request.GET.get("page"))
    context = {"form": form, "letter": letter, "page": page}
    return render(request, "studies/messages/write.html", context)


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
