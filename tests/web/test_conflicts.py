"""Two people have the same form open, and both save it."""

import pkgutil
import re
from dataclasses import dataclass, field
from html import unescape
from importlib import import_module
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.forms import BaseForm
from django.urls import reverse
from django.utils.html import strip_tags
from PIL import Image

from accounts.conflicts import SharedForm
from accounts.models import User
from accounts.text_diff import compare
from portal.collection.actions import close_and_analyse
from reports.inputs.remarks import LaboratoryRemarks
from studies.actions.questionnaire import NewQuestionnaireItem, revise_questionnaire
from studies.actions.questions import ask
from studies.models import AuditEvent, Question, Role, Study
from tests.web.factories import make_study, person, run_jobs, signed_in
from tests.web.forms import Page
from tests.web.reports import stages
from tests.web.studies.forms import table, words
from tests.web.submissions import practice

APPS = ("accounts", "analysis", "jobs", "portal", "reports", "studies", "submissions")
# Every other form is a `SharedForm`, with a case below.
NOT_SHARED = {
    "It adds a record, or does a deed, and overwrites nothing": """
        accounts: NewcomerForm NewAccountForm AdministratorForm CoordinatorForm TokenForm
        analysis: DecisionForm WithdrawalForm QueryForm MoveForm ProposalsForm
        portal: AnonymiseForm ReminderForm ReopenForm FileForm ImportDesignForm StartForm
            ImportLaboratoriesForm ImportStudyForm
        reports: SignForm CommentForm TakeBackForm
        studies: NewStudyForm PlanCommentForm LaboratoriesForm WithdrawLaboratoryForm
            WithdrawCheckForm InvitationsForm PracticeForm ReplacementForm AnnouncementForm
        submissions: DeclineForm QuestionForm UploadForm SubmitForm NewQueryForm QueryAnswerForm
            PracticeTryForm PracticeVerdictForm""",
    "It edits a person's own account": """
        accounts: NameForm SignInForm ForgottenPasswordForm ChoosePasswordForm ChangePasswordForm
            PasswordAgainForm CodeForm FirstCodeForm RequestCodeForm MailedCodeForm""",
    "It saves nothing": """
        analysis: EffectForm
        portal: FilterForm
        reports: LimitsForm RepeatsForm MeansForm ReferenceForm
        submissions: ChoicesForm""",
    "It is a part of other forms": """
        accounts: SharedForm RewordedForm SpacedCodeForm
        analysis: WorkbenchForm
        reports: CalculatorForm
        studies: PlanForm DesignForm DeliveryForm MatrixForm""",
    "It is shared, but needs several measurands, so studies/test_scope.py has its cases": """
        studies: AssignmentsForm UsesForm MeasurandChoiceForm""",
}


@dataclass
class Case:
    """What two people type into one form. `apart` is a change to another field."""

    address: str
    theirs: dict
    mine: dict
    apart: dict = field(default_factory=dict)
    button: dict = field(default_factory=dict)
    shown: tuple = ()  # their version and mine, where these are not as typed


def checked(result):
    rows = [(str(n), f"1.0{n}", result) for n in range(1, 5)]
    return table("containers", "container result1 result2", *rows) | {"sigma_R": "0.5"}


def planning(cast):
    measurand, level = cast.study.measurands.get().pk, cast.study.levels.first().pk
    laboratory = cast.laboratory("1")
    question = ask(actor=cast.supervisor("1"), laboratory=laboratory, text="How dry?")
    cast.study.enlistment_questions = ["Equipped?"]
    cast.study.save()
    items = [NewQuestionnaireItem("Make"), NewQuestionnaireItem("Oven")]
    revise_questionnaire(actor=cast.coordinator, study=cast.study, items=items)
    make, oven = cast.study.questionnaire.values_list("pk", flat=True)
    return {
        "DetailsForm": Case(
            "plan/details/", {"title": "Zinc"}, {"title": "Tin"}, {"method": "By eye"}
        ),
        "ChangeDesignForm": Case(
            "plan/design/", {"replicates": "3"}, {"replicates": "4"}, {"procedure": "keep"}
        ),
        "DeadlineForm": Case("plan/deadline/", {"day": "2041-01-01"}, {"day": "2042-02-02"}),
        "MeasurandsForm": Case(
            "plan/measurands/",
            {"measurands-unit": ["g", ""]},
            {"measurands-unit": ["mg", ""]},
            {"measurands-decimals": ["4", ""]},
        ),
        "LevelsForm": Case(
            "plan/levels/",
            {"levels-description": ["Sand", "", ""]},
            {"levels-description": ["Clay", "", ""]},
            {"levels-name": ["1", "2", "3"]},
        ),
        "TargetsForm": Case(
            f"plan/measurands/{measurand}/",
            {"targets-reference": ["1.5", ""]},
            {"targets-reference": ["2.5", ""]},
            {"targets-plausible_high": ["", "9"]},
        ),
        "MatricesForm": Case(
            "plan/told/", {"matrices-matrix": ["Rye", ""]}, {"matrices-matrix": ["Oats", ""]}
        ),
        "ConcentrationsForm": Case(
            "plan/concentrations/",
            {f"fraction-{measurand}": "0.001"},
            {f"fraction-{measurand}": "0.002"},
            button={f"is-{measurand}": "on"},
        ),
        "InstructionsForm": Case(
            "plan/instructions/edit/",
            {"text": "Keep <b>cool</b>."},
            {"text": "Keep dry."},
        ),
        "QuestionnaireForm": Case(
            "plan/questions/",
            {"items-text": ["Column", "Oven", ""]},
            {"items-text": ["Detector", "Oven", ""]},
            {"questions": "Ready?"},
        ),
        "LaboratoryAnswersForm": Case(
            "answers/1/",
            {f"answers-q{make}": "Acme"},
            {f"answers-q{make}": "Apex"},
            {f"answers-q{oven}": "Gas"},
        ),
        "PlannerForm": Case("plan/planner/", {"gamma": "3"}, {"gamma": "4"}, {"reserve": "70"}),
        "CheckForm": Case(
            f"plan/homogeneity/{measurand}/{level}/enter/",
            checked("1.11"),
            checked("1.22"),
            button={"reason": "Measured again."},
            shown=("1.11", "1.22"),
        ),
        "LaboratoryForm": Case(
            f"participants/laboratories/{laboratory.pk}/",
            {"name": "North"},
            {"name": "South"},
            {"day": "2041-01-01"},
            {"do": "save"},
        ),
        "AddressForm": Case(
            f"participants/laboratories/{laboratory.pk}/",
            {"address-city": "Ghent"},
            {"address-city": "Liège"},
            {"address-recipient": "Ann"},
            {"do": "address"},
        ),
        "TrackingForm": Case(
            "samples/tracking/",
            {"parcels-number": ["AB1111", "", ""]},
            {"parcels-number": ["AB2222", "", ""]},
        ),
        "DispatchForm": Case(
            "samples/",
            {"dispatched_on": "2020-01-01"},
            {"dispatched_on": "2020-02-02"},
            button={"do": "dispatch", "laboratory": laboratory.pk},
        ),
        "PracticePlanForm": Case(
            "practice/plan/",
            {"targets-value": ["1.5"]},
            {"targets-value": ["2.5"]},
            {"samples": "2"},
        ),
        "PracticeDispatchForm": Case(
            "practice/parcels/",
            {f"tracking-{laboratory.pk}": "JD 01"},
            {f"tracking-{laboratory.pk}": "JD 02"},
            {f"tracking-{cast.laboratory('2').pk}": "JD 03"},
            {"laboratory": laboratory.pk, "dispatched_on": "2020-01-01"},
        ),
        "ReceiptForm": Case(
            f"samples/{laboratory.pk}/",
            {"note": "Wet."},
            {"note": "Torn."},
            button={"do": "receive", "received_on": "2020-01-01"},
        ),
        "ArrivalForm": Case(
            "results/1/samples/",
            {"note": "Wet."},
            {"note": "Torn."},
            button={"received_on": "2020-01-01"},
        ),
        "AcceptForm": Case(
            "results/1/taking-part/",
            {"question-1": "yes"},
            {"question-1": "no"},
            {"may_be_named": "on"},
            shown=("Yes", "No"),
        ),
        "AnswerForm": Case(
            f"messages/questions/{question.pk}/", {"text": "Very."}, {"text": "Hardly."}
        ),
    }


def writing(cast):
    measurand = cast.study.measurands.get().pk
    remark = LaboratoryRemarks(cast.study).all[0].key
    return {
        "EstimatorForm": Case(
            f"analysis/{measurand}/estimates/",
            {"reason": "Stragglers.", "estimator": "robust"},
            {"reason": "Gaps.", "estimator": "reml"},
            shown=("Stragglers.", "Gaps."),
        ),
        "FinalForm": Case(
            f"analysis/{measurand}/final/",
            {"s_r": "constant"},
            {"s_r": "I"},
            {"s_R": "constant"},
            shown=("Constant", "I"),
        ),
        "PassageForm": Case("report/write/purpose/", {"text": "Theirs."}, {"text": "Mine."}),
        "SettingsForm": Case(
            "report/settings/", {"quorum": "1"}, {"quorum": "2"}, {"decimal": "comma"}
        ),
        "RemarksForm": Case("report/remarks/", {remark: "Hot."}, {remark: "Warm."}),
        "ValuesForm": Case(
            f"report/values/{measurand}/",
            {"s_r-value_0": "0.18"},
            {"s_r-value_0": "0.17"},
            {"s_r-value_1": "0.01"},
            {"s_r-reason": "Rounded."},
        ),
    }


PLANNING = """DetailsForm ChangeDesignForm DeadlineForm MeasurandsForm LevelsForm TargetsForm
    QuestionnaireForm LaboratoryAnswersForm MatricesForm
    ConcentrationsForm InstructionsForm PlannerForm CheckForm LaboratoryForm DispatchForm
    AddressForm TrackingForm
    PracticePlanForm PracticeDispatchForm
    ReceiptForm AnswerForm ArrivalForm AcceptForm""".split()  # noqa: SIM905
WRITING = ["EstimatorForm", "FinalForm", "PassageForm", "SettingsForm", "RemarksForm", "ValuesForm"]


def two_browsers(cast):
    other = cast.join(person("Second Coordinator"), Role.COORDINATOR)
    return signed_in(cast.coordinator), signed_in(other)


def set_up(name):
    """Return the case, and a function that opens its page for the first person or the second."""
    if name in PLANNING:
        cast = make_study()
        cast.study.measurands.update(unit="mg/L")
        case = planning(cast)[name]
        if case.address.startswith("practice"):
            practice.plan(cast)
        clients = two_browsers(cast)
    else:
        cast = make_study(codes="1234")
        for code, values in stages.VALUES.items():
            cast.report(code, stages.rows(values), comments="It was a hot day.")
        close_and_analyse(actor=cast.coordinator, study=cast.study)
        run_jobs()
        case, clients = writing(cast)[name], two_browsers(cast)
        if case.address.startswith("analysis"):
            clients = signed_in(cast.statistician), signed_in(cast.statistician)

    def opened(who=0):
        for _ in range(2):  # The first visit asks for the comparisons.
            run_jobs()
            response = clients[who].get(cast.url(case.address))
        return Page(clients[who], response, next(iter(case.theirs)))

    return case, opened


def holds(page, changes):
    """Say whether the form shows these values. A table may have grown an empty row."""

    def filled(value):
        return [text for text in (value if isinstance(value, list) else [value]) if text]

    return all(filled(page.fields[name]) == filled(value) for name, value in changes.items())


def first(changes):
    value = next(iter(changes.values()))
    return value[0] if isinstance(value, list) else value


@pytest.mark.parametrize("name", PLANNING + WRITING)
def test_the_second_to_save_sees_both_versions_and_can_save_again(name):
    case, opened = set_up(name)
    mine, theirs = opened(0), opened(1)
    assert theirs.post(case.button | case.theirs).status_code == 302
    events = AuditEvent.objects.count()
    assert theirs.post(case.button | case.theirs).status_code == 302, "A double click."
    assert mine.post(case.button | case.theirs).status_code == 302, "The same change by both."

    refused = mine.post(case.button | case.mine)
    assert "Nothing was saved" in refused.text and AuditEvent.objects.count() == events
    saved, yours = versions(refused)[-1]
    shown = case.shown or (first(case.theirs), first(case.mine))
    assert shown[0] in saved and shown[1] in yours and "<b>cool" not in refused.text
    again = mine.again(refused)
    assert holds(again, case.mine)
    run_jobs()
    assert again.post(case.button).status_code == 302
    assert AuditEvent.objects.count() > events
    assert name == "DispatchForm" or holds(opened(), case.mine)


@pytest.mark.parametrize("name", PLANNING + WRITING)
def test_a_stale_page_does_not_undo_what_only_the_other_changed(name):
    case, opened = set_up(name)
    mine, theirs = opened(0), opened(1)
    assert theirs.post(case.button | case.theirs).status_code == 302
    run_jobs()
    if name == "DispatchForm":
        cast = Study.objects.get()
        other = cast.laboratories.last().pk
        assert mine.post(case.button | case.mine | {"laboratory": other}).status_code == 302
        days = cast.laboratories.values_list("dispatched_on", flat=True)
        assert list(map(str, days)) == ["2020-01-01", "None", "2020-02-02"]
    else:
        assert mine.post(case.button | case.apart).status_code == 302
        assert holds(opened(), case.theirs | case.apart)


def versions(response):
    """Return the pairs of texts that the page shows side by side."""
    texts = [
        unescape(strip_tags(text))
        for text in re.findall(r'</dt>\s+<dd class="written">(.*?)</dd>', response.text, re.DOTALL)
    ]
    return list(zip(texts[::2], texts[1::2], strict=True))


def every_form(of=BaseForm):
    for form in of.__subclasses__():
        if form.__module__.startswith(APPS):
            yield form
        yield from every_form(form)


def test_a_new_form_is_shared_or_says_why_not():
    for app in APPS:
        for module in pkgutil.walk_packages(import_module(app).__path__, f"{app}."):
            import_module(module.name)
    excused = set()
    for names in NOT_SHARED.values():
        for word in names.split():
            if word.endswith(":"):
                app = word[:-1]
            else:
                excused.add((app, word))
    rest = {
        form
        for form in every_form()
        if (form.__module__.partition(".")[0], form.__name__) not in excused
    }
    assert [form for form in rest if not issubclass(form, SharedForm)] == []
    assert {form.__name__ for form in rest} == {*PLANNING, *WRITING, "RightsForm"}


def test_a_stale_page_does_not_give_a_deactivated_account_back():
    administrators = [person("One"), person("Other")]
    User.objects.update(is_administrator=True)
    subject, clients = person("Leaver"), map(signed_in, administrators)
    address = reverse("accounts:person", args=[subject.pk])
    mine, theirs = (Page.at(client, address, "is_active") for client in clients)
    theirs.post({"is_active": []})
    mine.post({"may_create_studies": "on"})
    subject = User.objects.get(pk=subject.pk)
    assert (subject.is_active, subject.may_create_studies) == (False, True)


@pytest.fixture
def both():
    """Open a page of a draft in two browsers."""
    cast = make_study(collecting=False, levels="123")
    clients = two_browsers(cast)
    return lambda page, having: [Page.at(client, cast.url(page), having) for client in clients]


def test_the_same_change_in_another_spelling_is_no_conflict(both):
    measurand = Study.objects.get().measurands.get().pk
    mine, theirs = both(f"plan/measurands/{measurand}/", "targets-id")
    theirs.post({"targets-reference": ["1.5", "", ""]})
    assert mine.post({"targets-reference": ["1,5", "", ""]}).status_code == 302


def test_a_conflict_saves_none_of_the_form_and_keeps_both_peoples_other_changes(both):
    mine, theirs = both("plan/details/", "title")
    theirs.post({"title": "Zinc", "method": "Theirs"})
    refused = mine.post({"title": "Tin", "organisation": "Mine"})
    assert Study.objects.get().organisation == "" and "their version of “Method”" in words(refused)
    theirs.post({"title": "Zinc", "method": "Theirs"})
    both("plan/details/", "title")[1].post({"title": "Lead"})
    refused = mine.again(refused).post()
    assert versions(refused) == [("Lead", "Tin")], "A third version is a new conflict."
    mine.again(refused).post()
    assert Study.objects.values_list("title", "method", "organisation").get() == (
        "Tin", "Theirs", "Mine",
    )  # fmt: skip


def test_a_mistake_in_the_form_does_not_make_it_forget_what_was_opened(both):
    mine, theirs = both("plan/details/", "title")
    mistaken = mine.again(mine.post({"title": "Tin", "method": ""}))
    theirs.post({"title": "Zinc"})
    assert versions(mistaken.post({"method": "By eye"})) == [("Zinc", "Tin")]


def test_a_day_is_not_joined_to_anothers_time_zone_unseen(both):
    mine, theirs = both("plan/deadline/", "day")
    theirs.post({"time_zone": "Asia/Tokyo"})
    refused = mine.post({"day": "2041-01-01"})
    assert "Nothing was saved" in refused.text
    assert holds(mine.again(refused), {"day": "2041-01-01", "time_zone": "Asia/Tokyo"})


def test_another_design_is_kept_by_a_stale_page_unless_that_changed_the_counts(both):
    mine, _ = both("plan/design/", "procedure")
    both("plan/design/?design=nested", "procedure")[1].post({"samples": "4"})
    assert mine.post({"procedure": "keep"}).status_code == 302
    plan = Study.objects.values_list("design", "samples", "replicates", "procedure")
    assert plan.get() == ("nested", 4, 2, "keep")
    refused = mine.post({"replicates": "5"})
    assert versions(refused)[0] == ("Fully nested", "Uniform-level")
    mine.again(refused).post()
    assert plan.all().get() == ("uniform", 1, 5, "keep")


def listed(page, rows):
    """Post levels, written as name, name=description, or old>new for a new name."""
    ids = dict(zip(page.fields["levels-name"], page.fields["levels-id"], strict=True))
    typed = []
    for row in rows.split():
        names, _, description = row.partition("=")
        typed.append((ids.get(names.split(">")[0], ""), names.split(">")[-1], description))
    return page.post(table("levels", "id name description", *typed))


@pytest.mark.parametrize(
    ("their", "my", "conflicts", "finally_"),
    [
        ("1 2 3 4", "1=a 2 3", [], "1=a 2 3 4"),
        ("1 x 2 3", "1 2 3 y", [], "1 x 2 3 y"),
        ("1 2 3 4=a", "1=b 2 3 4", [], "1=b 2 3 4=a"),
        ("1 3", "1 2 3=a", [], "1 3=a"),
        ("1=a 2 3", "1 2", [], "1=a 2"),
        ("3 2 1", "1>x 2 3 4", [], "3 2 x 4"),
        ("1 2=a 3", "3 1 2", [], "3 1 2=a"),
        ("1 3", "1 2=a 3", [("(removed)", "2 · a")], "1 2=a 3"),
        ("1 2=a 3", "1 3", [("2 · a", "(removed)")], "1 3"),
        ("1 2 3 4=a", "1 2 3 4=b", [("a", "b")], "1 2 3 4=b"),
        ("2 1 3", "1 3 2", [("2, 1, 3", "1, 3, 2")], "1 3 2"),
    ],
)
def test_a_list_is_merged_row_by_row(both, their, my, conflicts, finally_):
    mine, theirs = both("plan/levels/", "levels-id")
    assert listed(theirs, their).status_code == 302
    response = listed(mine, my)
    assert versions(response) == conflicts
    if conflicts:
        response = mine.again(response).post()
    assert response.status_code == 302
    levels = Study.objects.get().levels.values_list("name", "description")
    assert " ".join("=".join(filter(None, level)) for level in levels) == finally_


@pytest.mark.parametrize("change", ["replace", "detach"])
def test_a_method_that_another_has_just_attached_is_not_lost(both, change):
    def upload(content):
        return {"file": SimpleUploadedFile("method.pdf", content)}

    both("plan/instructions/edit/", "text")[0].post(upload(b"first"))
    mine, theirs = both("plan/instructions/edit/", "text")
    for _ in range(2):
        assert theirs.post(upload(b"second")).status_code == 302
    refused = mine.post(upload(b"third") if change == "replace" else {"detach": "on"})
    assert "Nothing was saved" in refused.text
    assert ("Choose your file again" in refused.text) == (change == "replace")
    assert bytes(Study.objects.get().method_file.content) == b"second"


def test_two_logos_conflict_but_one_sent_twice_does_not():
    def logo(width):
        Image.new("RGB", (width, 20)).save(picture := BytesIO(), "JPEG")
        return {"logo": SimpleUploadedFile("logo.jpg", picture.getvalue())}

    _, opened = set_up("SettingsForm")
    mine, theirs = opened(0), opened(1)
    assert [theirs.post(logo(40)).status_code for _ in range(2)] == [302, 302]
    assert "Nothing was saved" in mine.post(logo(50)).text


def test_words_for_one_laboratory_do_not_go_to_all_because_another_ticked_that():
    _, opened = set_up("AnswerForm")
    mine, theirs = opened(0), opened(1)
    theirs.post({"text": "Very.", "to_all": "on"})
    assert "Nothing was saved" in mine.post({"text": "Yours was too wet."}).text
    assert Question.objects.get().answer == "Very."


@pytest.mark.parametrize("page", ["details", "levels", "design"])
def test_a_page_whose_edition_cannot_be_read_saves_nothing_unseen(both, page):
    mine, _ = both(f"plan/{page}/", "edition")
    change = {"title": "Tin", "levels-description": ["a"], "replicates": "3"}
    refused = mine.post(change | {"edition": "cut\0short"})
    assert "Nothing was saved" in refused.text
    assert mine.again(refused).post().status_code == 302


def test_differences_are_marked_and_nothing_is_left_out():
    same = "".join(f"Line {n}\n" for n in range(9))
    texts = f"{same}Keep them cool and dark.", f"{same}Keep them dry and dark.\nShake."
    one, other = compare(*texts)
    assert tuple("".join(each.text for each in side) for side in (one, other)) == texts
    assert [each.text for each in other if each.differs] == ["dry", "Shake."]
    assert [each.text.count("\n") for each in one if each.folded] == [7]


def test_a_choice_is_kept_while_the_others_is_still_being_computed():
    case, opened = set_up("EstimatorForm")
    mine, theirs = opened(0), opened(1)
    theirs.post(case.theirs)
    refused = mine.client.post(
        mine.address, mine.fields | case.mine, headers={"HX-Request": "true"}
    )
    assert "HX-Retarget" not in refused and holds(mine.again(refused), case.mine)
