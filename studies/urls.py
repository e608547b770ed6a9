from django.urls import URLPattern, URLResolver, include, path

from studies.views import (
    accept_invitation,
    addresses,
    answers,
    briefing,
    concentrations,
    edit_plan,
    homogeneity,
    instructions,
    invitations,
    messages,
    new_study,
    participants,
    plan,
    planner,
    questionnaire,
    questions,
    sample_sheets,
    samples,
)

SUPERVISOR = {"role": "supervisor"}

of_a_material = [
    path("", homogeneity.check, name="homogeneity_check"),
    path("enter/", homogeneity.enter, name="homogeneity_enter"),
    path("withdraw/", homogeneity.withdraw, name="homogeneity_withdraw"),
]
in_plan: list[URLPattern | URLResolver] = [
    path("", plan.plan, name="plan"),
    path("details/", edit_plan.details, name="details"),
    path("design/", edit_plan.design, name="design"),
    path("deadline/", edit_plan.deadline, name="deadline"),
    path("measurands/", edit_plan.measurands, name="measurands"),
    path("measurands/<int:pk>/", edit_plan.targets, name="targets"),
    path("levels/", edit_plan.levels, name="levels"),
    path("told/", briefing.briefing, name="briefing"),
    path("concentrations/", concentrations.concentrations, name="concentrations"),
    path("homogeneity/", homogeneity.checks, name="homogeneity"),
    path("homogeneity/<int:measurand>/<int:level>/", include(of_a_material)),
    path("planner/", planner.planner, name="planner"),
    path("instructions/", instructions.instructions, name="instructions"),
    path("instructions/edit/", instructions.edit_instructions, name="edit_instructions"),
    path("questions/", questionnaire.questionnaire, name="questionnaire"),
    path("open/", plan.opening, name="open"),
    path("settings/", plan.settings, name="settings"),
]
in_participants = [
    path("", participants.participants, name="participants"),
    path("add/", participants.add_laboratories, name="add_laboratories"),
    path("laboratories/<int:pk>/", participants.laboratory, name="laboratory"),
    path("laboratories/<int:pk>/invite/", invitations.invite, SUPERVISOR, name="invite_for"),
    path("laboratories/<int:pk>/take/", invitations.take, SUPERVISOR, name="take_for"),
    path("invite/<slug:role>/", invitations.invite, name="invite"),
    path("take/<slug:role>/", invitations.take, name="take"),
    path("invitations/<int:pk>/", invitations.issued, name="issued"),
    path("members/<int:pk>/", participants.member, name="member"),
]
in_samples = [
    path("", samples.samples, name="samples"),
    path("labels/", sample_sheets.labels, name="labels"),
    path("packing/", sample_sheets.packing_lists, name="packing"),
    path("addresses/", addresses.address_labels, name="address_labels"),
    path("addresses.csv", addresses.courier_csv, name="courier_csv"),
    path("tracking/", samples.tracking, name="tracking"),
    path("key/", sample_sheets.key, name="key"),
    path("key.xlsx", sample_sheets.key_workbook, name="key_workbook"),
    path("<int:pk>/", samples.parcel, name="parcel"),
    path("<int:pk>/labels/", sample_sheets.labels, name="labels"),
    path("<int:pk>/packing/", sample_sheets.packing_lists, name="packing"),
]
in_messages = [
    path("", questions.questions, name="messages"),
    path("questions/<int:pk>/", questions.question, name="question"),
    path("write/", messages.write, name="write"),
    path("outbox/", messages.outbox, name="outbox"),
    path("outbox/<int:pk>/", messages.letter, name="letter"),
]
in_answers = [
    path("", answers.answers, name="answers"),
    path("answers.xlsx", answers.workbook, name="answers_workbook"),
    path("answers.csv", answers.csv, name="answers_csv"),
    path("<str:code>/", answers.laboratory_answers, name="laboratory_answers"),
]

app_name = "studies"
urlpatterns = [
    path("invitations/<str:token>/", accept_invitation.invitation, name="invitation"),
    path("studies/new/", new_study.new, name="new"),
    path("studies/<slug:slug>/method/", instructions.method_file, name="method_file"),
    path("studies/<slug:slug>/documents/<int:document>/", instructions.document, name="document"),
    path("studies/<slug:slug>/answers/", include(in_answers)),
    path("studies/<slug:slug>/plan/", include(in_plan)),
    path("studies/<slug:slug>/participants/", include(in_participants)),
    path("studies/<slug:slug>/samples/", include(in_samples)),
    path("studies/<slug:slug>/messages/", include(in_messages)),
]
