"""A study full of marker texts, taken through every stage, and the people who visit it."""

import json
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from decimal import Decimal
from random import Random
from urllib.parse import urlsplit

from django.core.management.color import no_style
from django.db import connection
from django.test import override_settings
from django.urls import reverse
from django.utils import timezone

from accounts.actions.administration import password_link
from accounts.actions.users import create_user
from accounts.models import User
from accounts.setup import setup_link
from accounts.tokens import create_token
from analysis.actions.decisions import NewDecision, decide
from analysis.models import Run
from analysis.runs import catch_up
from jobs.models import Job
from portal.collection.actions import close_and_analyse
from portal.collection.reminders import remind_now
from portal.importing import actions as importing
from reports.actions import comments, writing
from reports.actions.publishing import set_published
from reports.actions.sending import send_report, take_back
from reports.actions.signing import sign
from reports.inputs.report_inputs import ReportInputs
from ringtrial.documents import build_feedback
from ringtrial.documents.content import Figure
from ringtrial.engine.options import Exclusion
from ringtrial.plots.specification import Plot
from studies.actions import invitations, laboratories, questions
from studies.actions.addresses import set_address
from studies.actions.answers import record_answers
from studies.actions.archiving import set_archived
from studies.actions.briefing import set_matrices
from studies.actions.collection import open_collection
from studies.actions.dispatch import Tracking, record_tracking
from studies.actions.documents import attach_document
from studies.actions.homogeneity import record_check
from studies.actions.instructions import attach_method, set_enlistment_questions
from studies.actions.measurands_and_levels import NewLevel, NewMeasurand, TargetValues, set_targets
from studies.actions.members import end_membership
from studies.actions.outbox import announce
from studies.actions.plan import comment_on_plan, create_study
from studies.actions.questionnaire import NewQuestionnaireItem, revise_questionnaire
from studies.addresses import Address
from studies.models import Laboratory, Study
from submissions.actions import files, queries
from submissions.actions.drafts import save_draft
from submissions.actions.submitting import submit_draft, submit_entries
from submissions.drafts import ParsedDraft
from submissions.placement import TypedResult
from tests.web.access import markers as m
from tests.web.access.imported import enter_the_rest
from tests.web.access.markers import COORDINATOR, PANEL, STATISTICIAN, SUPERVISOR, Marks, Stage
from tests.web.access.markup import ADDRESS, MARKUP, workbook
from tests.web.access.practice import practise
from tests.web.factories import PASSWORD, Cast, person, run_jobs

# In the coordinator's list, which is alphabetical. The first is the visiting supervisor's, the
# second is their rival, and the last three agree to be named.
NUMBERS = (73, 18, 95, 41, 56, 29)
ORDER_OF_ANSWERING = (1, 4, 2, 0, 5, 3)


@dataclass(frozen=True)
class Person:
    name: str
    user: User = field(default=None, compare=False, repr=False)
    role: str = ""  # in the marked study, or `ADMINISTRATOR`
    code: str = ""
    token: str = field(default="", repr=False)  # with which they come instead of signing in
    read_only: bool = False
    elsewhere: bool = False  # the token is for another of their studies


class Trial:
    """One split-level study. `things` holds, by name, what its addresses are filled with.

    `markup` ends every text that its people enter.
    """

    def __init__(self, slug, letter, plant, markup=""):
        self.slug, self._plant, self.draw, self.markup = slug, plant, Random(slug), markup
        self.codes = [f"{letter}{number}" for number in NUMBERS]
        self.coordinator = self.person(f"Coordinator of {slug}", may_create_studies=True)
        self.statistician = self.person(f"Statistician of {slug}")
        self.panel = self.person(f"Panel of {slug}")
        self.things = {"study": slug}
        self.things_of = {
            code: {
                "code": code,
                "cell": json.dumps([code, self.typed("1"), None, None], separators=",:"),
            }
            for code in self.codes
        }

    def plant(self, kind, readers, code="", text=None):
        return self._plant(kind, readers, code, text) + ("" if text else self.markup)

    def typed(self, text):
        return text + self.markup

    def person(self, name, **details):
        name = name.removesuffix(self.markup)
        if not self.markup:
            return person(name, **details)
        email = ADDRESS.format(name.replace(" ", "-"))
        details |= {"password": PASSWORD, "verified": True}
        return create_user(email=email, name=self.typed(name), **details)

    @property
    def by(self):
        self.study.refresh_from_db()
        return {"actor": self.coordinator, "study": self.study}

    def at(self, code):
        return {"actor": self.supervisors[code], "laboratory": self.cast.laboratory(code)}

    def everything(self):
        own, rivals = (self.things_of[code] for code in self.codes[:2])
        return self.things | own | {f"rival's {name}": value for name, value in rivals.items()}

    def draft(self):
        plant, typed = self.plant, self.typed
        self.study = create_study(
            actor=self.coordinator,
            slug=self.slug,
            title=plant("title", m.MEMBERS),
            method=typed("Titration"),
            organisation=typed("Institute"),
            design="split",
            samples=2,
            replicates=1,
            deadline=datetime(2040, 3, 1, 16, tzinfo=UTC),
            measurands=[NewMeasurand(typed("Content"), typed("%"), 3)],
            levels=[
                NewLevel(typed(n), plant("material", m.ONCE_PUBLISHED | m.PLANNERS)) for n in "12"
            ],
        )
        self.cast = Cast(self.study, self.coordinator)
        self.measurand, self.level = self.study.measurands.get(), self.study.levels.first()
        reference = plant("reference value", m.ONCE_PUBLISHED | m.PLANNERS, text="41.6173")
        targets = {self.level: TargetValues(reference=Decimal(reference))}
        set_targets(actor=self.coordinator, measurand=self.measurand, targets=targets)
        set_matrices(**self.by, matrices={self.level: typed("Flour")})
        attach_method(**self.by, name=f"{typed('method')}.html", content=typed("Titrate.").encode())
        set_enlistment_questions(**self.by, questions=[typed("Have you a burette?")])
        results = {typed(str(n)): [Decimal(f"41.{n}1"), Decimal(f"41.{9 - n}2")] for n in range(10)}
        material = {"measurand": self.measurand, "level": self.level}
        record_check(actor=self.coordinator, **material, results=results, sigma_R=Decimal(1))
        self.cast.join(self.statistician, STATISTICIAN)
        self.cast.join(self.panel, PANEL)
        comment_on_plan(**self.by, text=plant("comment on the plan", m.PLANNERS))
        self._enlist()
        practise(self)
        self._ask_and_answer()
        email = ADDRESS.format("new") if self.markup else "new@example.org"
        invited = invitations.invite(**self.by, email=email, role=PANEL, by_mail=False)
        self.things |= {
            "measurand": self.measurand.pk,
            "level": self.level.pk,
            "first level": typed("1"),
            "second level": typed("2"),
            "invitation": invited.invitation.pk,
            "invitation link": plant("invitation link", m.NOBODY, text=_end(invited.link)),
            "member": self.study.memberships.get(role=STATISTICIAN).pk,
            "letter": self.study.letters.first().pk,
        }

    def _enlist(self):
        plant, self.supervisors, issued = self.plant, {}, {}
        self._give_laboratories_long_ids()
        self.names = {code: plant("laboratory's name", m.PRIVATE, code) for code in self.codes}
        listed = [laboratories.NewLaboratory(name, code) for code, name in self.names.items()]
        for each in laboratories.add_laboratories(**self.by, laboratories=listed):
            code = each.code
            self.things_of[code]["laboratory"] = plant("laboratory's id", m.KEY, code, str(each.pk))
            # The address is made of the name, so one mark stands for both.
            self.supervisors[code] = user = self.person(plant("supervisor", m.ACCOUNT, code))
            issued[code] = invitations.invite(
                **self.by,
                email=user.email,
                role=SUPERVISOR,
                laboratory=each,
                note=self.typed("Join."),
            )
        for code in self._as_they_answer():
            invitations.accept(actor=self.supervisors[code], invitation=issued[code].invitation)
            named = code in self.codes[3:]
            answers = dict.fromkeys(self.by["study"].enlistment_questions, True)
            laboratories.answer_enlistment(
                **self.at(code), takes_part=True, answers=answers, may_be_named=named
            )
            self._address(code)

    def _address(self, code):
        parts = ("recipient", "organisation", "street", "building", "postcode", "city", "region")
        planted = {part: self.plant(part, m.PRIVATE, code) for part in parts}
        digits = f"{self.cast.laboratory(code).pk % 10_000:04}"
        telephone = self.plant("telephone", m.PRIVATE, code, f"+44 20 7946 {digits}")
        # The country is no mark, since every supervisor's form lists them all.
        set_address(**self.at(code), address=Address(**planted, country="GB", telephone=telephone))
        number = self.plant("tracking number", m.PRIVATE, code, f"JD{digits}ZQ")
        tracking = Tracking(number, self.plant("courier", m.PRIVATE, code))
        record_tracking(**self.by, parcels={self.cast.laboratory(code).pk: tracking})

    def _ask_and_answer(self):
        """The statistician reads a laboratory's answers only once it has reported."""
        typed, readers = self.typed, m.PRIVATE | {STATISTICIAN: Stage.COLLECTING}
        attach_document(**self.by, name=f"{typed('safety')}.html", content=b"Wear gloves.")
        self.things["document"] = self.study.files.documents().last().pk
        choices = [typed("Glass"), typed("Steel")]
        items = [
            NewQuestionnaireItem(typed("Make"), stage="enlistment", in_report=True),
            NewQuestionnaireItem(typed("Vessel"), "choice", choices=choices, in_report=True),
            NewQuestionnaireItem(typed("Limit"), "number", typed("g"), per_measurand=True),
        ]
        revise_questionnaire(**self.by, items=items)
        make, vessel, limit = self.study.questionnaire.values_list("pk", flat=True)
        for code in self._as_they_answer():
            answers = {
                (make, None): self.plant("answer", readers, code),
                (vessel, None): choices[0],
                (limit, self.measurand.pk): self.plant(
                    "number as an answer", readers, code, f"{ord(code[0])}.{code[1:]}31"
                ),
            }
            record_answers(**self.at(code), answers=answers)

    def _give_laboratories_long_ids(self):
        """An id follows the coordinator's list, so it must be a number that can be searched for."""
        last = Laboratory.objects.order_by("pk").last()
        pk = (last.pk if last else 0) + 73_519_460
        Laboratory.objects.create(pk=pk, study=self.study, position=0)
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), [Laboratory]):
                cursor.execute(statement)
        Laboratory.objects.filter(pk=pk).delete()

    def _as_they_answer(self):
        return [self.codes[index] for index in ORDER_OF_ANSWERING]

    def collecting(self):
        open_collection(**self.by)
        announce(
            **self.by, subject=self.typed("The samples"), text=self.plant("announcement", m.MEMBERS)
        )
        for code in self._as_they_answer():
            if code == self.codes[0]:
                remind_now(**self.by, note=self.typed("Soon."))
            self._report(code)
        for code in self.codes[:2]:
            self._correspond(code)
        self._import()
        self.things["job"] = self._analyse().job_id

    def _value(self, code, level, readers=m.ONCE_PUBLISHED | m.UNDER_THE_CODE, kind="result"):
        """Four decimals, which no statistic of results with three is shown with."""
        text = f"{20 * level + 21 + self.draw.random():.3f}{self.draw.randint(1, 9)}"
        return self.plant(kind, readers, code, text)

    def _report(self, code):
        def private(kind):
            return self.plant(kind, m.PRIVATE, code)

        at = self.at(code)
        note = private("note on the parcel")
        laboratories.confirm_receipt(**at, received_on=timezone.now().date(), note=note)
        name, content = f"{private('file name')}.txt", private("attachment").encode()
        files.attach(**at, name=name, content=content)
        # Not in the order of their random codes: with other results each time, the outlier tests
        # would now and then name the laboratories in the order of the list by chance.
        places = {s.code: (s.level.name, s.sample) for s in at["laboratory"].samples.all()}
        slots = sorted(
            ParsedDraft.of(at["laboratory"]).sheet.slots, key=lambda s: places[s.container.code]
        )
        typed = {s.first_input: self._value(code, int(s.container.level.name[0])) for s in slots}
        typed |= {name: private(name) for name in ("operators", "operator_change", "equipment")}
        for name in ("irregularities", "comments"):
            typed[name] = self.plant("remark", m.UNDER_THE_CODE, code)
        if code == self.codes[0]:  # A date before the parcel came, which is only warned of.
            typed[slots[0].occasion] = "2020-05-04"
            if self.markup:  # Its words are the same in every study.
                self.plant("overridden warning", m.PRIVATE, code, "before the samples arrived")
        draft, _ = save_draft(**at, typed=typed, seen={})
        submission = submit_draft(**at, seal=draft.seal)
        self.things_of[code] |= {
            "version": 1,
            "sample": slots[0].container.code,
            "attachment": at["laboratory"].attachments.get().pk,
            "result": submission.results.filter(level=self.level).earliest("pk").pk,
        }

    def _correspond(self, code):
        """A question, a correction, two queries, and work that is never submitted."""
        plant, at, things = self.plant, self.at(code), self.things_of[code]
        questions.ask(**at, text=plant("question", m.PRIVATE, code))
        question = at["laboratory"].questions.get()
        shared = plant("question as shared", m.MEMBERS)
        questions.answer(
            actor=self.coordinator, question=question, text=self.typed("Yes."), shared_text=shared
        )
        self._correct(code, m.ONCE_PUBLISHED)
        cell = {"laboratory": at["laboratory"], "measurand": self.measurand, "level": self.level}
        answered, still_open = (
            queries.ask(
                actor=self.statistician, **cell, text=plant("query", m.UNDER_THE_CODE, code)
            )
            for _ in range(2)
        )
        answer = plant("answer to a query", m.UNDER_THE_CODE, code)
        queries.confirm(actor=at["actor"], query=answered, answer=answer)
        slot = ParsedDraft.of(at["laboratory"]).sheet.slots[-1]
        unsubmitted = self._value(code, 2, m.PRIVATE, "result in a draft")
        save_draft(**at, typed={slot.first_input: unsubmitted}, seen={})
        content = f"sample,value\n{slot.container.code},{unsubmitted}\n".encode()
        name = f"{plant('file name', m.PRIVATE, code)}.csv"
        upload = files.receive_upload(**at, name=name, content=content)
        spare = files.attach(**at, name=f"{self.typed('spare')}.svg", content=b"Not yet submitted.")
        self._upload_on_behalf(code)
        things |= {"question": question.pk, "query": still_open.pk}
        things |= {"upload": upload.pk, "unsubmitted attachment": spare.pk}

    def _upload_on_behalf(self, code):
        name, content = (self.plant("coordinator's file", m.KEY) for _ in range(2))
        by = {"actor": self.coordinator, "laboratory": self.cast.laboratory(code)}
        files.attach(**by, name=f"{name}.txt", content=content.encode())

    def _correct(self, code, later_readers):
        at = self.at(code)
        sample = at["laboratory"].samples.filter(level=self.level).earliest("sample")
        value = self._value(code, 1, later_readers | m.UNDER_THE_CODE)
        reason = self.plant("reason for a correction", m.UNDER_THE_CODE, code)
        submit_entries(**at, entries=[TypedResult(code=sample.code, text=value)], reason=reason)
        results = at["laboratory"].submissions.latest("number").results.filter(level=self.level)
        self.things_of[code]["result"] = results.earliest("pk").pk

    def _import(self):
        """One file that was imported and changed nothing, and one that waits to be confirmed."""
        results = self.cast.laboratory(self.codes[2]).submissions.get().results.all()
        rows = [[self.codes[2], r.level.name, r.sample, r.text] for r in results]
        content = workbook({self.typed("Results"): [["lab", "level", "sample", "value"], *rows]})
        name = f"{self.plant('imported file', m.KEY)}.xlsx"
        done, held = (
            importing.hold(**self.by, name=name, content=content, design="split") for _ in range(2)
        )
        importing.confirm(held=done, answers=importing.ImportOptions(coded=True))
        self.things |= {"imported file": done.pk, "held file": held.pk}

    def _analyse(self):
        catch_up(self.by["study"])
        run_jobs()
        return self.measurand.runs.exclude(number=None).latest("number")

    def analysis(self):
        readers = m.ONCE_PUBLISHED | m.AUTHORS
        close_and_analyse(**self.by)
        run_jobs()
        target = Exclusion(self.codes[1], self.typed("2"))
        new_decision = NewDecision(
            target, self.plant("reason for a decision", readers), "technical"
        )
        (decision,) = decide(
            actor=self.statistician, measurand=self.measurand, new_decisions=[new_decision]
        )
        self.things |= {"run": self._analyse().pk, "decision": decision.pk}
        writing.write_passage(**self.by, key="purpose", text=self.plant("passage", readers))
        inputs = ReportInputs(self.study)
        feedback = build_feedback(inputs.facts, self.codes[0], "")
        for name, document in ("figure", inputs.document), ("feedback figure", feedback):
            self.things[name] = next(b.key for b in document.blocks() if isinstance(b, Figure))

    def review(self, later_readers=m.ONCE_PUBLISHED):
        for code in self.codes:
            for query in self.cast.laboratory(code).queries.filter(outcome="open"):
                queries.withdraw(actor=self.statistician, query=query)
        redacted = self.plant("remark as cleared", later_readers | m.AUTHORS)
        uncleared = ReportInputs(self.study).remarks.uncleared
        writing.clear_remarks(**self.by, printed={remark.key: redacted for remark in uncleared})
        self._analyse()
        self.version = send_report(**self.by, previewed=ReportInputs(self.study).fingerprint)
        text = self.plant("comment on the report", m.PLANNERS)
        comment = comments.comment_on(
            actor=self.panel, version=self.version, section="summary", text=text
        )
        self.things |= {"report": self.version.number, "comment": comment.pk}

    def _sign(self, meaning, **more):
        sign(actor=self.panel, version=self.version, password=PASSWORD, meaning=meaning, **more)

    def object(self):
        self._sign("object", reason=self.plant("objection", m.PLANNERS))

    def approved(self):
        self._sign("approve")
        self.things["public key"] = set_published(**self.by, published=True).key

    def amending(self):
        """The rival corrects a result, and a laboratory that the report thanked is withdrawn."""
        reason = self.plant("reason for an amendment", m.MEMBERS)
        self.version.refresh_from_db()
        take_back(actor=self.coordinator, version=self.version, reason=reason)
        rival, leaving = (self.cast.laboratory(self.codes[index]) for index in (1, 4))
        cell = {"laboratory": rival, "measurand": self.measurand, "level": self.level}
        queries.ask(actor=self.statistician, **cell, text=self.typed("Please look again."))
        self._correct(rival.code, m.ONCE_AMENDED)
        reason = self.plant("reason for withdrawing", m.UNDER_THE_CODE, leaving.code)
        laboratories.withdraw_laboratory(actor=self.coordinator, laboratory=leaving, reason=reason)
        self._analyse()

    def second_review(self):
        self.review(m.ONCE_AMENDED)

    def second_approval(self):
        self.approved()

    def archived(self):
        set_archived(**self.by, archived=True)


class World:
    def __init__(self):
        self.marks = Marks()
        self.trial = trial = Trial("marked", "Q", self.marks.plant, MARKUP)
        self.other = other = Trial("other", "R", self._plant_abroad)
        other.draft()
        other.collecting()
        other.analysis()
        other.review()
        # Nobody here may read its PDF, so none is made, and the administrator has a failure to see.
        Job.objects.filter(pk=other.version.job_id).update(state=Job.State.FAILED)
        run_jobs()
        trial.draft()

        self.former = former = trial.cast.join(trial.person("Former Statistician"), STATISTICIAN)
        end_membership(actor=trial.coordinator, membership=former.memberships.get())
        self.setup_link = _end(setup_link())
        self.administrator = administrator = trial.person("Administrator")
        User.objects.filter(pk=administrator.pk).update(is_administrator=True)
        self.stranger = trial.person("Stranger")
        self.password_link = password_link(actor=administrator, person=self.stranger)
        self.fabric = self._fabric()
        self.people = list(self._people())

    def _plant_abroad(self, kind, readers, code="", text=None):
        """What the other study holds is for nobody in this one."""
        if kind == "reference value":
            text = "41.3829"
        readers = {"outsider": Stage.DRAFT} | (
            m.always(m.ADMINISTRATOR) if readers is m.ACCOUNT else {}
        )
        return self.marks.plant(f"other study's {kind}", readers, code, text)

    def _fabric(self):
        """The same people in a study by ISO 5077, which alone has test reports."""
        trial = self.trial
        code, by = trial.codes[0], {"actor": trial.coordinator}
        study = create_study(
            **by,
            slug="fabric",
            title=trial.typed("Shrinkage"),
            method=trial.typed("Washing"),
            design="determinations",
            samples=2,
            replicates=3,
            built_in="iso5077",
            built_in_settings={"procedure": trial.typed("4N, dried flat")},
            deadline=datetime(2040, 3, 1, 16, tzinfo=UTC),
            measurands=[NewMeasurand(trial.typed("Length"), "%", 1)],
            levels=[NewLevel(level := trial.typed("1"))],
        )
        listed = [
            laboratories.NewLaboratory(trial.typed(f"Mill {code}"), code)
            for code in trial.codes[:3]
        ]
        laboratories.add_laboratories(**by, study=study, laboratories=listed)
        cast = Cast(study, trial.coordinator)
        cast.join(trial.statistician, STATISTICIAN)
        cast.join(trial.panel, PANEL)
        cast.join(trial.supervisors[code], SUPERVISOR, cast.laboratory(code))
        cast.join(trial.person("Slow"), SUPERVISOR, cast.laboratory(trial.codes[2]))
        open_collection(**by, study=study)
        for code in trial.codes[:2]:
            cast.report(code, [{"level": level, "sample": "1", "replicate": "1", "value": "-2"}])
        return study

    def _people(self):
        trial = self.trial
        code = trial.codes[0]
        members = [
            Person(COORDINATOR, trial.coordinator, COORDINATOR),
            Person(STATISTICIAN, trial.statistician, STATISTICIAN),
            Person(PANEL, trial.panel, PANEL),
            Person(SUPERVISOR, trial.supervisors[code], SUPERVISOR, code),
        ]
        yield from members
        yield from (self._with_token(each, "token") for each in members)
        yield self._with_token(members[0], "token that only reads", read_only=True)
        for_fabric = self._with_token(members[0], "token for another study", study=self.fabric.pk)
        yield replace(for_fabric, role="", elsewhere=True)
        yield Person("administrator", self.administrator, m.ADMINISTRATOR)
        yield Person("coordinator of another study", self.other.coordinator, "outsider")
        yield Person("former member", self.former)
        yield Person("stranger", self.stranger)
        yield Person("nobody")

    def _with_token(self, owner, name, read_only=False, study=None):
        secret = create_token(
            actor=owner.user, name=name + MARKUP, read_only=read_only, study=study
        )
        self.marks.plant("token", m.NOBODY, text=secret)
        return replace(owner, name=f"{owner.name}'s {name}", token=secret, read_only=read_only)

    def addressee(self, address):
        """Return who reads the mail that goes to an address."""
        trial, other = self.trial, self.other
        known = [each for each in self.people if each.user and not each.token]
        known += [Person(code, user, SUPERVISOR, code) for code, user in trial.supervisors.items()]
        abroad = [other.statistician, other.panel, *other.supervisors.values()]
        known += [Person(user.name, user, "outsider") for user in abroad]
        return next((each for each in known if each.user.email == address), Person(address))

    def move_to(self, stage):
        if stage != Stage.DRAFT:
            getattr(self.trial, stage.name.lower())()
        run_jobs()
        if stage in (Stage.REVIEW, Stage.SECOND_REVIEW):
            self.trial.object()

    def left_to_browse(self):
        """Return who is to read on from where, once the walk is over."""
        coordinator, supervisor = self.people[0], self.people[3]
        administrator = next(each for each in self.people if each.role == m.ADMINISTRATOR)
        imported = enter_the_rest(self.trial.coordinator, self.people[4].token)
        for study in self.trial.study, self.fabric, imported:
            yield coordinator, f"/studies/{study.slug}/"
        yield coordinator, "/studies/new/"
        yield supervisor, f"/studies/{self.fabric.slug}/"
        yield administrator, "/administration/"
        with override_settings(SENDS_MAIL=False):
            for view in "remind", "studies:write":
                yield coordinator, reverse(view, args=[self.fabric.slug])
        Study.objects.filter(pk=imported.pk).update(procedure="e691")
        iron = imported.measurands.first()
        yield coordinator, reverse("analysis:decisions", args=[imported.slug, iron.pk])
        Run.objects.filter(measurand__study=imported).update(problem=self.trial.typed("Level 1"))
        yield coordinator, f"/studies/{imported.slug}/analysis/"

    def things(self):
        """Return what fills an address: as it should be, and swapped for another's in two ways."""
        trial, other = self.trial, self.other
        account, _, key = _end(self.password_link).partition("-")
        common = {
            "role": PANEL,
            "passage": "purpose",
            "slot": "plot",
            "plot": Plot("influence", levels=(trial.level.name,)).key,
            "format": "svg",
            "person": self.stranger.pk,
            "setup link": self.setup_link,
            "account in a link": account,
            "password link": key,
            "token": trial.coordinator.tokens.first().pk,
            "fabric study": self.fabric.slug,
            "today": timezone.now().date(),
            "password": PASSWORD,
        }
        return common | trial.everything(), trial.things_of[trial.codes[1]], other.everything()


def _end(link):
    return urlsplit(link).path.rstrip("/").rpartition("/")[2]
