"""A study made from a workbook, with markup in each text that the marked study has no place for."""

from decimal import Decimal
from functools import partial
from random import Random
from urllib.parse import urlencode

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from accounts.exceptions import ConfirmationRequired
from analysis.actions.choices import choose_estimator
from analysis.actions.decisions import NewDecision, decide, withdraw
from analysis.runs import catch_up
from jobs.models import Job, Mail
from portal.collection.actions import close_and_analyse
from portal.importing import actions as importing
from reports.actions import comments, writing
from reports.actions.sending import send_report, take_back
from reports.inputs.report_inputs import ReportInputs
from ringtrial.engine.options import Exclusion
from ringtrial.reading import ReadOptions
from studies.actions import homogeneity, laboratories
from studies.actions.concentrations import declare_concentrations
from studies.actions.dispatch import draw_sample_codes
from studies.actions.instructions import write_instructions
from studies.actions.measurands_and_levels import NewLevel, revise_levels
from studies.actions.samples import add_practice_samples
from submissions.actions.closing import reopen_collection, reopen_for
from submissions.actions.drafts import save_draft
from submissions.actions.submitting import submit_draft
from submissions.drafts import ParsedDraft
from tests.web.access.markup import ADDRESS, CENSORED, MARKUP, workbook
from tests.web.factories import run_jobs, signed_in
from tests.web.forms import Page


def typed(text):
    return f"{text}{MARKUP}"


def enter_the_rest(actor, token):
    study = _import(actor)
    by = {"actor": actor, "study": study}
    reopen_collection(**by, reason=typed("A slip"))
    _plan(by)
    _report(actor, study.laboratories.first())
    _upload(actor, study.laboratories.all()[2])
    close_and_analyse(**by)
    _call(actor, study.laboratories.all()[1], token)
    run_jobs()
    _analyse(actor, study.measurands.first())
    _write(by)
    _fail(study)
    return study


def _import(actor):
    draw = Random(1)
    headings = ["lab", "level", "replicate", "value", typed("Remark")]
    sheets = {
        typed(measurand): [headings]
        + [
            [typed(f"Works {lab}"), typed(f"Ore {level}"), typed(replicate), value, typed("Fine")]
            for lab in "ABCDEF"
            for level in (1, 2, 3)
            for replicate in "ab"
            for value in [round(draw.gauss(10 * level + 3 * (lab == "A"), level / 10), 2)]
        ]
        for measurand in ("Iron", "Zinc")
    }
    file = {"name": typed("ores") + ".xlsx", "content": workbook(sheets), "design": "uniform"}
    answers = importing.ImportOptions(
        choices=ReadOptions(sheets_are="measurand", columns={4: "ignore"}),
        title=typed("Ores"),
        method=typed("Fusion"),
        unit=typed("g"),
        roles=("statistician", "panel"),
    )
    held, refused = (importing.hold(actor=actor, **file) for _ in range(2))
    importing.confirm(held=held, answers=answers)
    importing.confirm(
        held=refused, answers=importing.ImportOptions(choices=ReadOptions(sheet=typed("No")))
    )
    run_jobs()
    held.refresh_from_db()
    assert held.study, held.problem
    return held.study


def _plan(by):
    actor, study = by.values()
    write_instructions(**by, text=typed("1. Fuse\nGently."))
    levels = [NewLevel(level.name, typed("Crushed"), level.pk) for level in study.levels.all()]
    revise_levels(**by, levels=levels)
    draw_sample_codes(**by)
    _add_and_remove(by)
    add_practice_samples(**by)
    declare_concentrations(**by, declared=dict.fromkeys(study.measurands.all(), Decimal("0.01")))
    late = laboratories.NewLaboratory(typed("Late"), contact=ADDRESS.format("late"))
    (late,) = laboratories.add_laboratories(**by, laboratories=[late])
    laboratories.answer_enlistment(
        actor=actor, laboratory=late, takes_part=False, reason=typed("No")
    )
    results = {typed(n): [Decimal(f"10.{n}1"), Decimal(f"10.{9 - n}2")] for n in range(10)}
    material = {"measurand": study.measurands.first(), "level": study.levels.first()}
    for sigma in 1, 2:
        homogeneity.record_check(
            actor=actor, **material, results=results, sigma_R=Decimal(sigma), reason=typed("Again")
        )


def _add_and_remove(by):
    """The key keeps the codes of a laboratory that is taken off the list."""
    listed = [laboratories.NewLaboratory(typed("Mistake"))]
    (mistake,) = laboratories.add_laboratories(**by, laboratories=listed)
    remove = partial(laboratories.remove_laboratory, actor=by["actor"], laboratory=mistake)
    try:
        remove()
    except ConfirmationRequired as question:
        remove(confirmed=question.seal)


def _upload(actor, laboratory):
    """Take a file whose heading needs explaining into the draft."""
    client = signed_in(actor)
    rows = [["level", "replicate", typed("Found")], [typed("Ore 1"), 1, CENSORED]]
    file = SimpleUploadedFile(typed("found") + ".xlsx", workbook({typed("Sheet"): rows}))
    start = reverse("submissions:upload", args=[laboratory.study.slug, laboratory.code])
    held = client.post(start, {"file": file}).url
    run_jobs()
    choice = urlencode({"column-2": f"value:{typed('Iron')}"})
    client.get(f"{held}?{choice}")
    run_jobs()
    assert Page.at(client, f"{held}?{choice}", "seal").post().status_code == 302


def _report(actor, laboratory):
    """A correction with a gap and a practice result."""
    _upload(actor, laboratory)
    at, draft = {"actor": actor, "laboratory": laboratory}, ParsedDraft.of(laboratory)
    spilt, practice = draft.sheet.slots[1], next(s for s in draft.sheet.slots if s.practice)
    entered = {spilt.first_input: "", spilt.note: typed("Spilt"), practice.first_input: "12"}
    draft, _ = save_draft(**at, typed=entered, seen=draft.fields)
    submit_draft(**at, seal=draft.seal, reason=typed("A slip"))


def _call(actor, laboratory, token):
    """A correction through the API."""
    reopen_for(actor=actor, laboratory=laboratory, reason=typed("A slip"))
    rows = [["measurand", "level", "value"], [typed("Iron"), typed("Ore 1"), 10.1]]
    file = SimpleUploadedFile(typed("sent") + ".xlsx", workbook({typed("Sheet"): rows}))
    response = Client().post(
        reverse("api:uploads", args=[laboratory.study.slug, laboratory.code]),
        {"reason": typed("A slip"), "file": file},
        headers={"Authorization": f"Bearer {token}", "Idempotency-Key": typed("key")},
    )
    assert response.status_code == 201, response.text


def _analyse(actor, measurand):
    codes = list(measurand.study.laboratories.values_list("code", flat=True))
    by = {"actor": actor, "measurand": measurand}
    new_decisions = [
        NewDecision(Exclusion(code, typed("Ore 1")), typed("Far")) for code in codes[:3]
    ]
    made = decide(**by, new_decisions=new_decisions, excess_reason=typed("Still enough"))
    withdraw(actor=actor, decision=made[-1], reason=typed("Not so far"))
    choose_estimator(**by, estimator="reml", reason=typed("Gaps"))
    run_jobs()


def _write(by):
    """A report that is sent, commented on and taken back, so that its preview shows changes."""
    actor, study = by.values()
    study.refresh_from_db()
    measurand = study.measurands.first()
    catch_up(study)
    run_jobs()
    uncleared = ReportInputs(study).remarks.uncleared
    writing.clear_remarks(**by, printed={remark.key: typed("Cleared") for remark in uncleared})
    version = send_report(**by, previewed=ReportInputs(study).fingerprint)
    section = next(s.key for _, s in version.document.walk() if "Iron" in str(s.title))
    comments.comment_on(actor=actor, version=version, section=section, text=typed("Why?"))
    take_back(actor=actor, version=version, reason=typed("To explain"))
    stated = {typed("Ore 2"): Decimal("0.25")}
    writing.state_final_values(
        actor=actor, measurand=measurand, quantity="s_r", stated=stated, reason=typed("Rounded")
    )
    for key in ReportInputs(study).drafts:
        writing.write_passage(**by, key=key, text=typed("Our own words."))
    run_jobs()


def _fail(study):
    """A mail server's answer and a job's error may quote what someone entered."""
    letter = Mail.objects.order_by("pk").last()
    Mail.objects.filter(pk=letter.pk).update(sent_at=None, refusal=typed("550 No such user"))
    failure = {"state": Job.State.FAILED, "error": typed("Error"), "cause": typed("Cause")}
    Job.objects.filter(pk=letter.job_id).update(**failure)
