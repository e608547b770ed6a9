"""A new study: choose what to start from, then fill in one form."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.decorators import AuthenticatedRequest, personal_page, posted
from accounts.exceptions import Refused, refusals_on
from studies.actions.copying import copy_study
from studies.actions.plan import create_study, require_creator
from studies.forms.plan import NewStudyForm
from studies.models import Membership, Role, State, Study
from studies.planning.design_choices import choice_of, design_choices
from studies.planning.presets import PRESETS, copy_of, start_named


@personal_page
def new(request: AuthenticatedRequest) -> HttpResponse:
    require_creator(request.user)
    coordinated = Membership.objects.current().filter(user=request.user, role=Role.COORDINATOR)
    earlier = Study.objects.filter(pk__in=coordinated.values("study")).order_by("-created_at")
    source = None
    if slug := request.GET.get("copy", "").replace("\0", ""):
        source = get_object_or_404(earlier, slug=slug)
        start = copy_of(source)
    elif name := request.GET.get("start"):
        if (found := start_named(name)) is None:
            raise Http404
        start = found
    else:
        context = {"designs": design_choices().values(), "presets": PRESETS, "earlier": earlier}
        return render(request, "studies/plan/start.html", context)

    form = NewStudyForm(posted(request), Study(**start.plan), **start.rows)
    if form.is_valid():
        with refusals_on(form):
            # The back button must not make a twin.
            if earlier.filter(state=State.DRAFT, title=form.cleaned_data["title"]).exists():
                raise Refused(
                    "You already have a draft with this title. Open it from your studies, or give "
                    "this one another title.",
                    field="title",
                )
            if source is None:
                study = create_study(actor=request.user, **form.plan())
            else:
                study = copy_study(
                    actor=request.user,
                    source=source,
                    with_laboratories=form.cleaned_data["with_laboratories"],
                    **form.plan(),
                )
            messages.success(request, "The draft is saved. Nobody sees it until you invite them.")
            return redirect("studies:plan", study.slug)
    page = {"form": form, "start": start, "source": source, "design": choice_of(form.study)}
    return render(request, "studies/plan/new.html", page)
