"""The demo's study of three toxins in five cereals, as blind duplicates. All of it is simulated."""

from datetime import timedelta
from decimal import Decimal
from random import Random
from typing import Any

from django.utils import timezone

from accounts.models import User
from portal.demo.people import account, second_coordinator, supervisor_of
from portal.demo.stages import KINDS, TREES, join
from studies.actions import invitations, laboratories
from studies.actions.addresses import set_address
from studies.actions.answers import record_answers
from studies.actions.briefing import set_matrices
from studies.actions.collection import open_collection
from studies.actions.dispatch import Tracking, record_tracking
from studies.actions.documents import attach_document
from studies.actions.measurands_and_levels import NewLevel, NewMeasurand, TargetValues, set_targets
from studies.actions.plan import create_study, set_deadline
from studies.actions.questionnaire import NewQuestionnaireItem, revise_questionnaire
from studies.addresses import Address
from studies.models import Laboratory, Role, Study, Target
from studies.questionnaire import AnswerKey
from studies.scope import Scope
from submissions.actions import practice_round, practice_tries
from submissions.actions.scope import choose_measurands, set_uses
from submissions.actions.submitting import submit_entries
from submissions.models import Submission
from submissions.placement import TypedResult
from submissions.practice.entries import PracticeCell
from submissions.practice.standing import everyones_standing, practice_standing
from submissions.result_sheet import WHY_MISSING

DON, ZEA, OTA = "Deoxynivalenol", "Zearalenone", "Ochratoxin A"
DECIMALS = {DON: 0, ZEA: 1, OTA: 2}
RANGES = {DON: (100, 3000), ZEA: (0, 500), OTA: (0, 30)}  # as laboratories are told
LIMITS = {DON: 40, ZEA: 5, OTA: 0.3}  # of quantification, roughly
CONTENTS = {  # in µg/kg
    "Wheat": {DON: 740, ZEA: 62, OTA: 3.1},
    "Maize": {DON: 1650, ZEA: 290, OTA: 5.4},
    "Barley": {DON: 410, ZEA: 105, OTA: 9.8},
    "Oats": {DON: 1120, ZEA: 38, OTA: 1.9},
    "Rice": {DON: 230, ZEA: 0, OTA: 14.5},
}
PRACTICE = {DON: 800, ZEA: 100, OTA: 5}
# By code: the country, and a telephone number that is made up.
PLACES = {
    "1": ("DE", "+49 30 23125001"),
    "2": ("IE", "+353 20 910 0002"),
    "3": ("FR", "+33 1 99 00 00 03"),
    "4": ("GB", "+44 20 7946 0004"),
    "5": ("CA", "+1 604 555 0105"),
    "6": ("DE", "+49 30 23125006"),
    "7": ("SE", "+46 8 465 004 07"),
    "8": ("AU", "+61 2 5550 0008"),
    "9": ("IT", "+39 06 0000 0009"),
    "10": ("US", "+1 202 555 0110"),
    "11": ("NL", "+31 20 000 0011"),
    "12": ("GB", "+44 20 7946 0012"),
}
VISITOR, EXTENDED, FAR_OFF, NEVER_JOINS, DROPS_OUT = "2", "5", "7", "9", "12"
WITHOUT_OTA = ("4", "10")
# What some laboratories report for the second sample of a cereal, in place of a simulated result.
ODDITIES = {("3", "Rice", ZEA): "7.4", ("6", "Oats", OTA): "", ("11", "Maize", DON): "16200"}


def add_mycotoxins() -> None:
    """Leave it collecting. The visitor's laboratory and the one with an extension are still due."""
    random, study = Random(1881), _plan()
    for laboratory in study.laboratories.all():
        _enlist(laboratory)
    _practise(study, random)
    _send_samples(study)
    for laboratory in study.laboratories.exclude(code=DROPS_OUT):
        arrived = timezone.localdate() - timedelta(days=4)
        laboratories.confirm_receipt(**_for(laboratory), received_on=arrived)
        if laboratory.code not in (VISITOR, EXTENDED):
            _report(laboratory, random)
    _change_plans(study)


def _coordinator() -> User:
    return account(Role.COORDINATOR)


def _for(laboratory: Laboratory) -> dict[str, Any]:
    """Return an action's first arguments. The coordinator acts for the one that never joins."""
    joined = laboratory.code != NEVER_JOINS
    actor = supervisor_of(laboratory.code) if joined else _coordinator()
    return {"actor": actor, "laboratory": laboratory}


def _plan() -> Study:
    actor, today = (
        _coordinator(),
        timezone.now().replace(hour=16, minute=0, second=0, microsecond=0),
    )
    study = create_study(
        actor=actor,
        slug="mycotoxins",
        title="Mycotoxins in cereals (simulated data)",
        method="LC-MS/MS after immunoaffinity clean-up",
        organisation="Example Standards Committee",
        measurands=[NewMeasurand(name, "µg/kg", places) for name, places in DECIMALS.items()],
        levels=[NewLevel(name) for name in CONTENTS],
        coded_replicates=True,
        deadline=today + timedelta(days=10),
        time_zone="Europe/Brussels",
    )
    levels = {level.name: level for level in study.levels.all()}
    measurands = {measurand.name: measurand for measurand in study.measurands.all()}
    set_uses(actor=actor, study=study, uses={(measurands[ZEA], levels["Rice"]): Target.Use.BLANK})
    matrices = {level: f"Ground {name.lower()}" for name, level in levels.items()}
    set_matrices(actor=actor, study=study, matrices=matrices)
    for name, (low, high) in RANGES.items():
        values = TargetValues(
            plausible_high=Decimal(2 * high),
            expected_low=Decimal(low) if low else None,
            expected_high=Decimal(high),
        )
        targets = dict.fromkeys(levels.values(), values)
        set_targets(actor=actor, measurand=measurands[name], targets=targets)
    each: dict[str, Any] = {"kind": "number", "per_measurand": True, "required": True}
    questions = [
        NewQuestionnaireItem(
            "Limit of quantification", in_measurand_unit=True, in_report=True, **each
        ),
        NewQuestionnaireItem("Recovery", unit="%", in_report=True, **each),
        NewQuestionnaireItem("Make of the column"),
    ]
    revise_questionnaire(actor=actor, study=study, items=questions)
    for name, text in (
        ("Safety.txt", "The samples hold toxins. Wear gloves, and weigh them in a fume cupboard."),
        ("Storage.txt", "Keep the samples at −18 °C. Let them warm up before you open them."),
    ):
        attach_document(actor=actor, study=study, name=name, content=f"{text}\n".encode())
    listed = [
        laboratories.NewLaboratory(f"{TREES[i]} {KINDS[i % len(KINDS)]}", code)
        for i, code in enumerate(PLACES)
    ]
    listed.sort(key=lambda laboratory: laboratory.name)
    laboratories.add_laboratories(actor=actor, study=study, laboratories=listed)
    join(study, second_coordinator(), Role.COORDINATOR)
    for role in (Role.STATISTICIAN, Role.PANEL):
        join(study, account(role), role)
    return study


def _enlist(laboratory: Laboratory) -> None:
    study, code = laboratory.study, laboratory.code
    if code == NEVER_JOINS:
        email = f"supervisor-{code}@example.org"
        invitations.invite(
            actor=_coordinator(),
            study=study,
            email=email,
            role=Role.SUPERVISOR,
            laboratory=laboratory,
        )
    else:
        join(study, supervisor_of(code), Role.SUPERVISOR, laboratory)
    answers = dict.fromkeys(study.enlistment_questions, True)
    if code == EXTENDED:
        answers[study.enlistment_questions[-1]] = False
    laboratories.answer_enlistment(
        **_for(laboratory), takes_part=True, answers=answers, may_be_named=int(code) % 4 > 0
    )
    if code in WITHOUT_OTA:
        choose_measurands(**_for(laboratory), measurands=list(study.measurands.exclude(name=OTA)))
    country, telephone = PLACES[code]
    address = Address(
        recipient="Sample reception",
        street=f"{len(laboratory.name)} Example Street",
        postcode="00000",
        city="Exampletown",
        country=country,
        telephone=telephone,
    )
    set_address(**_for(laboratory), address=address)


def _practise(study: Study, random: Random) -> None:
    by: dict[str, Any] = {"actor": _coordinator(), "study": study}
    targets = {
        each: practice_round.TargetAndTolerance(Decimal(PRACTICE[each.name]), Decimal(30))
        for each in study.measurands.all()
    }
    assert study.deadline
    due = study.deadline - timedelta(days=24)
    practice_round.plan_practice_round(**by, deadline=due, targets=targets, shows_targets=True)
    everyone = list(study.laboratories.all())
    practice_round.record_practice_dispatch(
        **by,
        laboratories=[each.pk for each in everyone],
        dispatched_on=timezone.localdate() - timedelta(days=37),
    )

    def attempt(laboratory: Laboratory, recovery: float, remark: str = "") -> None:
        parcel = practice_standing(laboratory).parcel
        assert parcel
        typed = {
            PracticeCell(code, each): _written(each.name, PRACTICE[each.name] * found)
            for code in parcel.codes
            for each in Scope(study).measurands_of(laboratory)
            for found in [random.gauss(recovery, 0.08)]
        }
        practice_tries.submit_try(**_for(laboratory), typed=typed, remark=remark)

    for laboratory in everyone:
        attempt(laboratory, 0.45 if laboratory.code == FAR_OFF else 1)
    far_off = study.laboratories.get(code=FAR_OFF)
    note = "All three results are far from the targets. Please check your calibration solutions."
    practice_tries.ask_for_another_try(
        **by, editions=[practice_standing(far_off).edition], note=note
    )
    attempt(far_off, 1, "A stock solution had evaporated. We made a new one.")
    practice_tries.pass_laboratories(**by, editions=[s.edition for s in everyones_standing(study)])


def _send_samples(study: Study) -> None:
    open_collection(actor=_coordinator(), study=study)
    parcels = {
        laboratory.pk: Tracking(f"EX{7_310_400 + 37 * laboratory.position}", "Example Express")
        for laboratory in study.laboratories.all()
    }
    left = timezone.localdate() - timedelta(days=7)
    record_tracking(actor=_coordinator(), study=study, parcels=parcels, dispatched_on=left)


def _report(laboratory: Laboratory, random: Random) -> None:
    study, code = laboratory.study, laboratory.code
    limit, recovery, column = study.questionnaire.values_list("pk", flat=True)
    answers: dict[AnswerKey, str] = {(column, None): f"Make {random.choice('ABC')}, C18"}
    entries = []
    for measurand in Scope(study).measurands_of(laboratory):
        name, bias = measurand.name, random.gauss(1, 0.1)
        answers[limit, measurand.pk] = f"{LIMITS[name] * random.choice((0.5, 1, 1, 2)):g}"
        answers[recovery, measurand.pk] = f"{random.gauss(92 * bias, 3):.0f}"
        for cereal, contents in CONTENTS.items():
            mean = contents[name] * random.gauss(bias, 0.06)
            for sample in laboratory.samples.filter(level__name=cereal).order_by("replicate"):
                text = _written(name, mean * random.gauss(1, 0.05))
                if not mean:
                    text = "n.d." if int(code) % 3 else "<LOQ"
                if sample.replicate == "2":
                    text = ODDITIES.get((code, cereal, name), text)
                entries.append(TypedResult(text=text, code=sample.code, measurand=name))
    record_answers(**_for(laboratory), answers=answers)
    details = {
        "operators": f"Routine operator of laboratory {code}",
        WHY_MISSING: "The vial broke in the autosampler.",
    }
    submit_entries(
        **_for(laboratory), entries=entries, details=details, source=Submission.Source.FORM
    )


def _change_plans(study: Study) -> None:
    """The deadline moves, one laboratory gets longer still, and another drops out."""
    assert study.deadline
    actor, later = second_coordinator(), study.deadline + timedelta(days=7)
    set_deadline(actor=actor, study=study, deadline=later, time_zone=study.time_zone)
    slow = study.laboratories.get(code=EXTENDED)
    laboratories.revise_laboratory(
        actor=actor,
        laboratory=slow,
        name=slow.name,
        code=slow.code,
        own_deadline=later + timedelta(days=14),
    )
    laboratories.withdraw_laboratory(
        actor=actor,
        laboratory=study.laboratories.get(code=DROPS_OUT),
        reason="Its mass spectrometer is out of service.",
    )


def _written(measurand: str, value: float) -> str:
    return f"{value:.{DECIMALS[measurand]}f}"
