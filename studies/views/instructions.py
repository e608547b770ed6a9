"""The instructions, the attached method and the questions put to those who enlist."""

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from accounts.decorators import AuthenticatedRequest, posted
from studies.actions import instructions as actions
from studies.decorators import study_page
from studies.downloads import download
from studies.forms.plan import InstructionsForm
from studies.instructions import in_sections, instructions_for
from studies.models import Role, Study
from studies.notices import instructions_changed
from studies.permissions import PLANNERS, Access
from studies.states import lock
from studies.validators import check_size
from studies.views.notices import offer_to_tell


def _file_name(study: Study) -> str | None:
    return study.files.filter(pk=study.method_file_id or 0).values_list("name", flat=True).first()


@study_page(*PLANNERS)
def instructions(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    sections = in_sections(instructions_for(access.study))
    context = {"sections": sections, "file_name": _file_name(access.study)}
    return render(request, "studies/plan/instructions.html", context)


@study_page(Role.COORDINATOR)
def edit_instructions(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study, actor = access.study, request.user
    form = InstructionsForm(posted(request), request.FILES or None, study)
    before = study.instructions, study.method_file_id

    def save() -> None:
        data = form.cleaned_data
        actions.write_instructions(actor=actor, study=study, text=data["text"])
        questions = data["questions"].splitlines()
        actions.set_enlistment_questions(actor=actor, study=study, questions=questions)
        if file := data["file"]:
            check_size(file.size)
            actions.attach_method(actor=actor, study=study, name=file.name, content=file.read())
        elif data.get("detach"):
            actions.attach_method(actor=actor, study=study, name="", content=None)

    if form.save(save, current=lambda: InstructionsForm(None, None, lock(study))):
        messages.success(request, "The instructions have been saved.")
        study.refresh_from_db()
        changed = (study.instructions, study.method_file_id) != before
        then = reverse("studies:instructions", args=[study.slug])
        return offer_to_tell(request, study, instructions_changed() if changed else None, then=then)
    return render(request, "studies/plan/edit_instructions.html", {"form": form})


@study_page(*Role)
def method_file(request: AuthenticatedRequest, access: Access) -> FileResponse:
    if (file := access.study.method_file) is None:
        raise Http404
    return download(file.name, file.content)
