"""Listing and answering the laboratories' questions."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.decorators import AuthenticatedRequest, posted
from studies.actions.questions import answer
from studies.decorators import study_page
from studies.emails import answer_email, participating
from studies.forms.blinding import fit_for_laboratories
from studies.forms.messages import AnswerForm
from studies.models import Question, Role, Study
from studies.permissions import Access
from studies.states import lock
from studies.views.notices import warn_of_untold


@study_page(Role.COORDINATOR)
def question(request: AuthenticatedRequest, access: Access, pk: int) -> HttpResponse:
    def asked_in(study: Study) -> Question:
        return get_object_or_404(Question, laboratory__study=study, pk=pk)

    def save() -> None:
        text, shared_text = form.cleaned_data["text"], form.cleaned_data["shared_text"]
        if fit_for_laboratories(form, study, "text", "shared_text", to_all=bool(shared_text)):
            answer(actor=request.user, question=found, text=text, shared_text=shared_text)

    study, found = access.study, asked_in(access.study)
    form = _form_of(found, posted(request))
    if not request.htmx and form.save(save, current=lambda: _form_of(asked_in(lock(study)))):
        readers = "Every laboratory" if found.shared_text else found.laboratory.name
        messages.success(request, f"{readers} can now read your answer beside the instructions.")
        warn_of_untold(request, participating(study) if found.shared_text else [found.laboratory])
        return redirect("studies:messages", study.slug)
    to_all = bool(form["to_all"].value())
    wording = form["shared_text"].value() if to_all else found.text
    letter = answer_email(study, wording or "", form["text"].value() or "…", to_all)
    template = "studies/email_preview.html" if request.htmx else "studies/messages/answer.html"
    return render(request, template, {"question": found, "form": form, "letter": letter})


def _form_of(question: Question, data: Any = None) -> AnswerForm:
    shared = question.shared_text
    return AnswerForm(
        data,
        initial={
            "text": question.answer,
            "to_all": bool(shared),
            "shared_text": shared or question.text,
        },
    )


@study_page(Role.COORDINATOR)
def questions(request: AuthenticatedRequest, access: Access) -> HttpResponse:
    asked = (
        Question.objects.filter(laboratory__study=access.study)
        .select_related("laboratory")
        .order_by(F("answered_at").desc(nulls_first=True), "id")
    )
    page = Paginator(asked, 50).get_page(request.GET.get("page"))
    return render(request, "studies/messages/questions.html", {"page": page})
