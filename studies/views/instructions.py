"""The instructions, and the method and other documents that are attached to them."""

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts.decorators import AuthenticatedRequest, posted
from studies.actions import instructions as actions
from studies.actions.documents import attach_document, remove_document
from studies.decorators import study_page
from studies.downloads import download
from studies.forms.instructions import InstructionsForm
from studies.instructions import in_sections, instructions_for
from studies.models import Role
from studies.notices import instructions_changed
from studies.permissions import PLANNERS, Access
from studies.states import lock
from studies.validators import check_size
from studies.views.notices import offer_to_tell


@study_page(*PLANNERS)
def instructions(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    sections = in_sections(instructions_for(access.study))
    return render(request, "studies/plan/instructions.html", {"sections": sections})


@study_page(Role.COORDINATOR)
def edit_instructions(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study, actor = access.study, request.user
    form = InstructionsForm(posted(request), request.FILES or None, study)
    before = study.instructions, list(study.files.documents())

    def save() -> None:
        data = form.cleaned_data
        actions.write_instructions(actor=actor, study=study, text=data["text"])
        if file := data["file"]:
            check_size(file.size)
            actions.attach_method(actor=actor, study=study, name=file.name, content=file.read())
        elif data.get("detach"):
            actions.attach_method(actor=actor, study=study, name="", content=None)
        for attached in form.to_remove():
            remove_document(actor=actor, study=study, file=attached)
        for file in data["documents"]:
            attach_document(actor=actor, study=study, name=file.name, content=file.read())

    if form.save(save, current=lambda: InstructionsForm(None, None, lock(study))):
        messages.success(request, "The instructions have been saved.")
        study.refresh_from_db()
        changed = (study.instructions, list(study.files.documents())) != before
        then = reverse("studies:instructions", args=[study.slug])
        return offer_to_tell(request, study, instructions_changed() if changed else None, then=then)
    return render(request, "studies/plan/edit_instructions.html", {"form": form})


@study_page(*Role)
def method_file(request: AuthenticatedRequest, access: Access) -> FileResponse:
    if (file := access.study.method_file) is None:
        raise Http404
    return download(file.name, file.content)


@study_page(*Role)
def document(request: AuthenticatedRequest, access: Access, document: int) -> FileResponse:
    file = get_object_or_404(access.study.files.documents(), pk=document)
    return download(file.name, file.content)
