"""A study of three toxins, with a blank, an exemption, cells that are not sought, and a practice
round. Laboratory 5 gives its address and answers, and practises, but never reports.
"""

from decimal import Decimal

from studies.actions.addresses import set_address
from studies.actions.briefing import set_matrices
from studies.actions.collection import open_collection
from studies.actions.dispatch import Tracking, record_tracking
from studies.actions.documents import attach_document
from studies.actions.measurands_and_levels import TargetValues, set_targets
from studies.actions.questionnaire import NewQuestionnaireItem
from studies.addresses import Address
from submissions.actions.practice_tries import pass_laboratories
from submissions.actions.scope import assign_measurands, choose_measurands
from submissions.actions.submitting import submit_entries
from submissions.drafts import ParsedDraft
from submissions.placement import TypedResult
from tests.web.factories import make_study
from tests.web.scoping import declare
from tests.web.studies.questionnaire import answer, ask
from tests.web.submissions import practice

COUNTRIES = {"1": "Portugal", "2": "Portugal", "3": "Finland", "4": "Finland", "5": "Uruguay"}


def planned(**plan):
    """ZEA has a blank in level 1, OTA is not sought in levels 3 and 4, and 2 chose not to do OTA."""
    cast = make_study("toxins", COUNTRIES, "1234", ("DON", "ZEA", "OTA"), False, **plan)
    by, (don, zea, _) = practice.by(cast), cast.study.measurands.all()
    levels = list(cast.study.levels.all())
    declare(cast, ZEA={"1": "blank"}, OTA={"3": "not_sought", "4": "not_sought"})
    set_matrices(**by, matrices=dict(zip(levels, ["Maize"] * 2 + ["Wheat"] * 2, strict=True)))
    targets = {
        level: TargetValues(
            decimals=n,
            plausible_low=Decimal(5 * n),
            plausible_high=Decimal(15 * n),
            expected_low=Decimal(8 * n),
            expected_high=Decimal(12 * n),
        )
        for n, level in enumerate(levels, 1)
    }
    set_targets(actor=cast.coordinator, measurand=don, targets=targets)
    del targets[levels[0]]
    set_targets(actor=cast.coordinator, measurand=zea, targets=targets)
    attach_document(**by, name="safety.txt", content=b"Wear gloves.")
    ask(cast, [NewQuestionnaireItem("Column", stage="enlistment", in_report=True)])
    assign_measurands(**by, measures={}, laboratories_choose=True)
    choose_measurands(**_at(cast, "2"), measurands=[don, zea])
    practice.plan(cast)
    for code in COUNTRIES:
        _enlist(cast, code)
    pass_laboratories(**by, editions=practice.editions(cast, COUNTRIES), note="Secret verdict")
    parcels = {cast.laboratory(code).pk: Tracking(f"SECRET{code}") for code in COUNTRIES}
    record_tracking(**by, parcels=parcels)
    open_collection(**by)
    cast.study.refresh_from_db()
    return cast


def _at(cast, code):
    return {"actor": cast.supervisor(code), "laboratory": cast.laboratory(code)}


def _enlist(cast, code):
    address = Address(street=f"Secret Street {code}", city="Secret City", country=COUNTRIES[code])
    set_address(**_at(cast, code), address=address)
    column = "Secret column" if code == "5" else "Silica"
    answer(cast, code, {"Column": column}, cast.supervisor(code))
    practice.send(cast, code, tracking={cast.laboratory(code).pk: f"Secret parcel {code}"})
    texts = [f"74{code}.193"] * (2 if code == "2" else 3)
    practice.attempt(cast, code, *texts, remark="Secret remark")


def report(cast, code):
    """Results have too few decimals, so each version keeps warnings."""
    at = _at(cast, code)
    entries = [
        TypedResult(
            code=slot.container.code,
            measurand=slot.measurand.name,
            text=f"{slot.container.level.name}0.{int(code) * (n + 3) % 10}",
        )
        for n, slot in enumerate(ParsedDraft.of(at["laboratory"]).sheet.slots)
    ]
    return submit_entries(**at, entries=entries)


def reported(**plan):
    cast = planned(**plan)
    for code in "1234":
        report(cast, code)
    return cast
