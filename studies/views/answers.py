"""The laboratories' answers to the questionnaire: all in tables and files, or one's own."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect, render

from accounts.decorators import AuthenticatedRequest, posted
from studies.actions.answers import why_answers_fixed
from studies.answer_exports import answers_csv, answers_workbook
from studies.decorators import study_page
from studies.downloads import download
from studies.forms.answers import LaboratoryAnswersForm
from studies.models import Laboratory, QuestionnaireItem, Role
from studies.permissions import Access
from studies.questionnaire import AnswerGrid, OwnAnswers, reporting_laboratories

READERS = (Role.COORDINATOR, Role.STATISTICIAN)
LABORATORIES_A_PAGE = 50


def _laboratories(access: Access) -> list[Laboratory]:
    if not access.is_coordinator:
        return reporting_laboratories(access.study)
    listed = access.study.laboratories.all()
    answering = set(listed.exclude(answers=None).values_list("pk", flat=True))
    return [each for each in listed if each.takes_part or each.pk in answering]


def _grid(access: Access, laboratories: Sequence[Laboratory]) -> AnswerGrid:
    return AnswerGrid(access.study, laboratories, list(access.study.questionnaire.all()))


def _stages_passed(laboratory: Laboratory, reported: Collection[Laboratory]) -> list[str]:
    """Return the stages whose required answers the laboratory should have given by now."""
    if laboratory in reported:
        return [QuestionnaireItem.Stage.ENLISTMENT, QuestionnaireItem.Stage.RESULTS]
    accepted = laboratory.status == Laboratory.Status.ACCEPTED
    return [QuestionnaireItem.Stage.ENLISTMENT] if accepted else []


def _tables(grid: AnswerGrid, reported: Collection[Laboratory]) -> Iterator[dict[str, Any]]:
    """Yield a table of the questions that are asked once, and one for each of the others."""
    for item in (None, *(item for item in grid.items if item.per_measurand)):
        if prompts := [p for p in grid.prompts if (p.item == item if item else not p.measurand)]:
            rows = [
                (each, _stages_passed(each, reported), [grid.cell(each, p) for p in prompts])
                for each in grid.laboratories
            ]
            yield {"item": item, "prompts": prompts, "rows": rows}


@study_page(*READERS)
def answers(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    page = Paginator(_laboratories(access), LABORATORIES_A_PAGE).get_page(request.GET.get("page"))
    tables = _tables(_grid(access, list(page)), set(reporting_laboratories(access.study)))
    context = {"page": page, "tables": list(tables)}
    return render(request, "studies/questionnaire/answers.html", context)


@study_page(*READERS)
def workbook(request: AuthenticatedRequest, access: Access) -> FileResponse:
    content = answers_workbook(_grid(access, _laboratories(access)), named=access.is_coordinator)
    return download(f"{access.study.slug}-answers.xlsx", content)


@study_page(*READERS)
def csv(request: AuthenticatedRequest, access: Access) -> FileResponse:
    content = answers_csv(_grid(access, _laboratories(access)), named=access.is_coordinator)
    return download(f"{access.study.slug}-answers.csv", content)


@study_page(Role.SUPERVISOR, Role.COORDINATOR)
def laboratory_answers(request: AuthenticatedRequest, access: Access, code: str) -> HttpResponse:
    """All of one laboratory's answers, which can be changed without a new version of its results."""
    laboratory = access.laboratory(code)
    form = LaboratoryAnswersForm(posted(request), laboratory)
    on_behalf = laboratory not in access.supervised
    if form.store(request.user):
        messages.success(request, "The answers have been saved.")
        if on_behalf:
            return redirect("studies:answers", access.study.slug)
        return redirect("submissions:tasks", access.study.slug, laboratory.code)
    context = {
        "form": form,
        "laboratory": laboratory,
        "on_behalf": on_behalf,
        "fixed": why_answers_fixed(access.study, laboratory),
        "own_answers": OwnAnswers(laboratory),
    }
    return render(request, "studies/questionnaire/laboratory.html", context)
