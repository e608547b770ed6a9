"""The administrator's pages for anonymising an account, and for jobs and mail."""

from collections import Counter
from importlib.metadata import version

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.db import connection
from django.db.models import Count, F, Min
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from accounts.decorators import AuthenticatedRequest, administrator_page, password_required, posted
from accounts.exceptions import Refused, refusals_on
from accounts.models import User
from jobs.lifecycle import sweeping
from jobs.mail.backend import helo_name
from jobs.models import Job, Mail
from jobs.registry import KINDS
from portal.administration import anonymising
from portal.administration.actions import last_test_mail, retry_failed, send_test_mail
from portal.administration.forms import AnonymiseForm


@administrator_page
@password_required
def anonymise(request: AuthenticatedRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    if person.anonymised:
        return redirect("accounts:person", pk)
    form = AnonymiseForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            if form.cleaned_data["address"].lower() != person.email:
                raise Refused(f"This account's address is {person.email}.", field="address")
            anonymising.anonymise(actor=request.user, person=person)
            messages.success(request, "The account is anonymised.")
            return redirect("accounts:people")
    orphans = anonymising.studies_left_without_coordinator(person)
    context = {"person": person, "form": form, "orphans": orphans}
    return render(request, "portal/administration/anonymise.html", context)


@administrator_page
def jobs_and_mail(request: AuthenticatedRequest) -> HttpResponse:
    jobs = Job.objects.select_related("mail").order_by("-pk")
    pending = jobs.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING])
    # Mail that was refused waits minutes for its next attempt, and should not wait unseen.
    troubled = jobs.filter(state=Job.State.FAILED) | pending.exclude(error="").filter(
        mail__held_until=None
    )
    held = Mail.objects.filter(held_until__isnull=False).select_related("job")
    page = Paginator(troubled, 25).get_page(request.GET.get("page"))
    context = {
        "held": held.count(),
        "held_last": held.order_by(F("tried_at").desc(nulls_last=True)).first(),
        "page": page,
        "titled": [(job, KINDS[job.kind].title if job.kind in KINDS else job.kind) for job in page],
        "failed": jobs.filter(state=Job.State.FAILED).count(),
        "pending": pending.aggregate(count=Count("pk"), since=Min("created_at")),
        "sweeping": sweeping(),
        "test": last_test_mail(request.user),
        "version": version("ringtrial"),
        "database": connection.display_name,
        "embedded": settings.EMBEDDED_WORKERS,
        "site_url": settings.SITE_URL,
        "mail_server": f"{settings.EMAIL_HOST}, port {settings.EMAIL_PORT}",
        "greeting": helo_name(),
        "sender": settings.DEFAULT_FROM_EMAIL,
    }
    return render(request, "portal/administration/jobs.html", context)


@administrator_page
@require_POST
def retry(request: AuthenticatedRequest, pk: int | None = None) -> HttpResponse:
    count, left_out = retry_failed(actor=request.user, only=pk)
    for reason, times in Counter(left_out).items():
        sentence = ngettext(
            "{times:,} mail was left out. {reason}",
            "{times:,} mails were left out, each for this reason. {reason}",
            times,
        )
        messages.warning(request, sentence.format(times=times, reason=reason))
    if count:
        sentence = ngettext("{count} job is queued again.", "{count} jobs are queued again.", count)
        messages.success(request, sentence.format(count=count))
    elif not left_out:
        messages.info(request, "There was no failed job to try again.")
    return redirect("administration:work")


@administrator_page
@require_POST
def test_mail(request: AuthenticatedRequest) -> HttpResponse:
    try:
        send_test_mail(actor=request.user)
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("administration:work")
