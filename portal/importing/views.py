"""Choose a file, check how it is read, and wait while it is stored."""

from pathlib import PurePath
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from accounts.decorators import AuthenticatedRequest, personal_page, posted
from accounts.exceptions import refusals_on
from jobs.lifecycle import retry
from portal.importing import actions
from portal.importing.forms import (
    FileForm,
    ImportDesignForm,
    ImportLaboratoriesForm,
    ImportStudyForm,
    StartForm,
    column_roles,
)
from portal.importing.preview import FileOverview, ImportPreview, preview_request
from portal.models import Import
from ringtrial.engine.designs import DESIGNS
from ringtrial.reading import InputFile
from studies.actions.plan import require_creator
from studies.decorators import study_page
from studies.downloads import download
from studies.models import REPORTING, Role, Study
from studies.permissions import Access, require_role
from studies.states import require_state
from studies.validators import check_size
from submissions.uploads.column_mapping import after_change_of_sheet, mapping_context
from submissions.uploads.forms import ChoicesForm
from submissions.views.waiting import outcome_or_page


@personal_page
def start(request: AuthenticatedRequest) -> HttpResponse:
    require_creator(request.user)
    return _choose_file(request, StartForm, None)


@study_page(Role.COORDINATOR)
def more(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    require_state(access.study, *REPORTING)
    return _choose_file(request, FileForm, access.study)


def _choose_file(
    request: AuthenticatedRequest, kind: type[FileForm], study: Study | None
) -> HttpResponse:
    form = kind(posted(request), request.FILES if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            files = form.cleaned_data["file"]
            design = study.design if study else form.cleaned_data["design"]
            check_size(sum(file.size for file in files))
            name, content = actions.as_one_file(
                [InputFile(file.name, file.read()) for file in files]
            )
            stored = actions.hold(
                actor=request.user, name=name, content=content, design=design, study=study
            )
            return redirect("import_check", stored.pk)
    return render(request, "portal/importing/start.html", {"form": form})


@personal_page
def check(request: AuthenticatedRequest, key: UUID) -> HttpResponse:
    stored = _get_import(request, key)
    if stored.imported_at and stored.study:
        if request.htmx:
            return HttpResponseClientRefresh()
        messages.success(request, f"The results in {stored.name} are imported.")
        route = "analysis:workbench" if "title" in _saved_answers(stored) else "collection"
        return redirect(route, stored.study.slug)
    if stored.job:
        return render(request, "portal/importing/waiting.html", {"held": stored})
    if request.htmx and "storing" in request.GET:  # The worker refused it.
        return HttpResponseClientRefresh()
    if address := after_change_of_sheet(request):
        return redirect(address)

    choices = ChoicesForm(request.GET)
    again = reverse("import_more", args=[stored.study.slug]) if stored.study else reverse("import")
    context: dict[str, Any] = {"held": stored, "name": stored.name, "again": again}
    to_read = preview_request(
        actor=request.user,
        name=stored.name,
        identity=str(stored.pk),
        content=lambda: stored.content,
        design=stored.design,
        study=stored.study,
        choices=choices.chosen(),
    )
    outcome = outcome_or_page(
        request,
        to_read,
        lambda **waiting: render(request, "portal/importing/reading.html", context | waiting),
    )
    if isinstance(outcome, HttpResponse):
        return outcome
    preview = ImportPreview.of(outcome)
    if overview := preview.overview:
        form = _options_form(request, stored, overview)
        effect = preview.effects.get("codes" if form["coded"].value() == "codes" else "names")
        if form.is_valid() and (effect is None or request.POST.get("shown") == form.data["coded"]):
            actions.confirm(
                held=stored,
                answers=actions.ImportOptions(choices=choices.chosen(), **form.cleaned_data),
            )
            return redirect("import_check", stored.pk)
        context |= {"form": form, "effect": effect, "imported": overview, "counts": overview.counts}
    else:
        context["asks_design"] = preview.reading.asked_choice == "design"
        context["design_form"] = ImportDesignForm(initial={"design": stored.design})
    study = stored.study
    measurands = list(study.measurands.values_list("name", flat=True)) if study else []
    roles = column_roles(stored.design, measurands)
    context["design"] = DESIGNS[stored.design]
    context |= mapping_context(choices, preview.reading, roles, names_measurands=study is None)
    return render(request, "portal/importing/check.html", context)


def _get_import(request: AuthenticatedRequest, key: UUID) -> Import:
    stored = get_object_or_404(request.user.imports.defer("content"), pk=key)
    if stored.study:
        require_role(request.user, stored.study, Role.COORDINATOR)
    return stored


def _saved_answers(stored: Import) -> dict[str, Any]:
    """Return what was answered before a worker took the file."""
    answers = {name: answer for name, answer in stored.answers.items() if answer}
    coded = "codes" if answers.get("coded") else "names"
    return answers | {"coded": coded} if stored.answers else {}


def _options_form(
    request: AuthenticatedRequest, stored: Import, overview: FileOverview
) -> ImportLaboratoriesForm:
    if stored.study is None:
        name = PurePath(stored.name)
        stem = "" if name.suffix == ".zip" else name.stem  # Several files have no one name.
        initial = {"title": stem.replace("_", " ")[:200]} | _saved_answers(stored)
        return ImportStudyForm(posted(request), imported=overview, initial=initial)
    known = set(stored.study.laboratories.values_list("code", flat=True))
    usual = "codes" if known & set(overview.labs) else "names"
    return ImportLaboratoriesForm(posted(request), imported=overview, initial={"coded": usual})


@personal_page
@require_POST
def change_design(request: AuthenticatedRequest, key: UUID) -> HttpResponse:
    form = ImportDesignForm(request.POST)
    if form.is_valid():
        actions.change_design(held=_get_import(request, key), design=form.cleaned_data["design"])
    return redirect(f"{reverse('import_check', args=[key])}?{request.GET.urlencode()}".rstrip("?"))


@personal_page
@require_POST
def try_again(request: AuthenticatedRequest, key: UUID) -> HttpResponse:
    if job := _get_import(request, key).job:
        retry(job)
    return redirect("import_check", key)


@study_page(Role.COORDINATOR)
def original(request: AuthenticatedRequest, access: Access, key: UUID) -> HttpResponseBase:
    stored = get_object_or_404(access.study.imports.exclude(imported_at=None), pk=key)
    return download(stored.name, stored.content)
