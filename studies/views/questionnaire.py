"""Writing the questions to the laboratories."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.decorators import AuthenticatedRequest, posted
from studies.actions.instructions import set_enlistment_questions
from studies.actions.questionnaire import revise_questionnaire
from studies.decorators import study_page
from studies.forms.questionnaire import QuestionnaireForm
from studies.models import Role
from studies.permissions import Access
from studies.states import lock


@study_page(Role.COORDINATOR)
def questionnaire(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    study, actor = access.study, request.user
    form = QuestionnaireForm(posted(request), study)

    def save() -> None:
        revise_questionnaire(actor=actor, study=study, items=form.wanted())
        questions = form.cleaned_data["questions"].splitlines()
        set_enlistment_questions(actor=actor, study=study, questions=questions)

    if form.save(save, current=lambda: QuestionnaireForm(None, lock(study))):
        messages.success(request, "The questions have been saved.")
        return redirect("studies:questionnaire", study.slug)
    return render(request, "studies/questionnaire/edit.html", {"form": form})
