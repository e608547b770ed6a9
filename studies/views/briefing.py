"""The page that says, and shows, what laboratories are told of their samples."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.decorators import AuthenticatedRequest, posted
from studies.actions.briefing import set_matrices
from studies.briefing import Briefing
from studies.decorators import study_page
from studies.forms.scope import MatricesForm
from studies.models import Role, Target
from studies.permissions import Access
from studies.states import lock


@study_page(Role.COORDINATOR)
def briefing(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study = access.study
    form = MatricesForm(posted(request), study)

    def save() -> None:
        levels, rows = study.levels.in_bulk(), form.cleaned_data["matrices"]
        matrices = {levels[row["id"]]: row["matrix"] for row in rows if row["id"] in levels}
        set_matrices(actor=request.user, study=study, matrices=matrices)

    if form.save(save, current=lambda: MatricesForm(None, lock(study))):
        messages.success(request, "Saved. Check what laboratories will read.")
        return redirect(request.path)
    told = Briefing(study)
    context = {
        "form": form,
        "measurands": told.scope.measurands,
        "groups": [(group, told.of_sample(group[0])) for group in told.groups],
        "parcel": told.of_parcel(),
        "has_blank": Target.Use.BLANK in told.scope.uses.values(),
    }
    return render(request, "studies/plan/briefing.html", context)
