"""Accepting or declining. One page takes all that the coordinator asks beforehand."""

from copy import copy

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponseBase, QueryDict

from accounts.decorators import AuthenticatedRequest, posted
from accounts.exceptions import refusals_on
from accounts.models import User
from studies.actions.laboratories import answer_enlistment
from studies.forms.addresses import AddressForm
from studies.forms.answers import LaboratoryAnswersForm
from studies.forms.scope import MeasurandChoiceForm
from studies.models import Laboratory, QuestionnaireItem
from studies.study_outline import StudyOutline
from studies.views.addresses import save_address
from submissions.forms import AcceptForm, DeclineForm
from submissions.views.base import LaboratoryContext, laboratory_page, locked
from submissions.views.scope import save_choice


class AcceptanceForms:
    """The page's forms, which are saved together or not at all."""

    def __init__(self, data: QueryDict | None, laboratory: Laboratory, *, on_behalf: bool) -> None:
        self.laboratory, self.on_behalf = laboratory, on_behalf
        self.accept = AcceptForm(data, laboratory)
        chooses = MeasurandChoiceForm.is_offered(laboratory.study)
        self.choice = MeasurandChoiceForm(data, laboratory) if chooses else None
        self.answers = LaboratoryAnswersForm(data, laboratory, QuestionnaireItem.Stage.ENLISTMENT)
        self.address = AddressForm(data, laboratory, complete=not on_behalf)
        self.address.empty_permitted = True  # It may be given later, but not in part.

    @property
    def invalid(self) -> list[object]:
        forms = (self.choice, self.accept, self.answers, self.address)
        return [form for form in forms if form and form.errors]

    @transaction.atomic
    def save(self, actor: User) -> bool:
        """Try every form, so that all their errors show at once."""
        saved = [
            self.choice is None or save_choice(self.choice, actor),
            self.answers.store(actor) and (self.on_behalf or self.answers.demand_required()),
            not self.address.has_changed() or save_address(actor, self.address),
            self.accept.save(
                lambda: answer_enlistment(
                    actor=actor,
                    laboratory=copy(self.laboratory),
                    takes_part=True,
                    answers=self.accept.answers,
                    may_be_named=self.accept.cleaned_data["may_be_named"],
                ),
                current=lambda: AcceptForm(None, locked(self.laboratory)),
            ),
        ]
        transaction.set_rollback(not all(saved))
        return all(saved)


@laboratory_page()
def taking_part(request: AuthenticatedRequest, context: LaboratoryContext) -> HttpResponseBase:
    laboratory, declining = context.laboratory, "decline" in request.POST
    data = None if declining else posted(request)
    forms = AcceptanceForms(data, laboratory, on_behalf=context.on_behalf)
    decline = DeclineForm(request.POST if declining else None)
    if data is not None and forms.save(request.user):
        if laboratory.status == Laboratory.Status.ACCEPTED or context.on_behalf:
            messages.success(request, "The answers are saved.")
            return context.redirect("tasks")
        messages.success(request, "Thank you. Your laboratory takes part.")
        return context.redirect("instructions")
    if decline.is_valid():
        with refusals_on(decline):
            reason = decline.cleaned_data["reason"]
            answer_enlistment(
                actor=request.user, laboratory=laboratory, takes_part=False, reason=reason
            )
            messages.success(request, "Thank you for answering. Your laboratory has declined.")
            return context.redirect("tasks")
    return context.render(
        "taking_part",
        forms=forms,
        form=forms.accept,
        decline=decline,
        outline=StudyOutline.of(laboratory),
        has_results=laboratory.submissions.exists(),
    )
