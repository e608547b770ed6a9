"""A study that has a record of every kind that the API shows."""

from decimal import Decimal
from itertools import product

from analysis.actions.decisions import NewDecision, decide
from reports.actions.publishing import set_published
from ringtrial.engine.options import Exclusion
from studies.actions.answers import record_answers
from studies.actions.documents import attach_document
from studies.actions.homogeneity import record_check
from studies.actions.questionnaire import NewQuestionnaireItem, revise_questionnaire
from submissions.actions import queries
from tests.web.factories import run_jobs
from tests.web.reports import stages

ADDRESSES = [
    "",
    "measurands/",
    "levels/",
    "homogeneity/",
    "laboratories/",
    "laboratories/1/samples/",
    "laboratories/1/practice/",
    "laboratories/1/submissions/",
    "laboratories/1/submissions/1/",
    "documents/",
    "questions/",
    "answers/",
    "queries/",
    "decisions/",
    "blanks/",
    "runs/",
    "runs/{run}/",
    "reports/",
    "reports/1/",
    "reports/1/pdf/",
]
# Container means of 5.05, 5.15 and 5.05 have a variance of 1/300, and s_w² is 1/200.
CONTAINERS = {"A": ["5.0", "5.1"], "B": ["5.1", "5.2"], "C": ["5.1", "5.0"]}


def check_homogeneity(cast, measurand, level):
    results = {label: list(map(Decimal, values)) for label, values in CONTAINERS.items()}
    material = {"measurand": measurand, "level": level}
    return record_check(
        actor=cast.coordinator, **material, results=results, sigma_R=Decimal("0.40")
    )


def report(cast, code, shift=0, **details):
    study = cast.study
    places = product(study.measurands.all(), study.levels.all(), range(1, study.replicates + 1))
    rows = [
        {
            "measurand": measurand.name,
            "level": level.name,
            "replicate": str(n),
            "value": f"{level.name}0.{(int(code) * (n + 2) + shift) % 10}0",
        }
        for measurand, level, n in places
    ]
    return cast.report(code, rows, **details)


def ask(cast, code="1", level="1"):
    return queries.ask(
        actor=cast.statistician,
        laboratory=cast.laboratory(code),
        measurand=cast.study.measurands.first(),
        level=cast.study.levels.get(name=level),
        text="Please check.",
    )


def in_analysis(cast, rounds=1):
    """Each round adds a homogeneity check, a correction, a query, a decision and a run."""
    measurand = cast.study.measurands.first()
    cast.supervisor("1")
    for laboratory in cast.study.laboratories.all():
        report(cast, laboratory.code)
    by = {"actor": cast.coordinator, "study": cast.study}
    attach_document(**by, name="safety.txt", content=b"Wear gloves.")
    revise_questionnaire(**by, items=[NewQuestionnaireItem("Recovery", "number", "%")])
    recovery = {(cast.study.questionnaire.get().pk, None): "95"}
    for laboratory in cast.study.laboratories.all():
        record_answers(actor=cast.coordinator, laboratory=laboratory, answers=recovery)
    stages.analysed(cast)
    for number, level in enumerate(cast.study.levels.all()[:rounds], 1):
        check_homogeneity(cast, measurand, level)
        report(cast, "1", number, reason="A slip.")
        query = ask(cast, level=level.name)
        queries.confirm(actor=cast.supervisor("1"), query=query, answer="It stands.")
        new_decision = NewDecision(Exclusion("2", level.name), "A faulty balance.", "technical")
        decide(
            actor=cast.statistician,
            measurand=measurand,
            new_decisions=[new_decision],
            excess_reason="Few took part.",
        )
    stages.report_inputs(cast).unfinished  # noqa: B018  Asking queues the runs.
    run_jobs()
    return cast


def finished(cast, rounds=1):
    """Approved and published."""
    stages.clear(in_analysis(cast, rounds))
    stages.approve(cast, stages.send(cast))
    set_published(actor=cast.coordinator, study=cast.study, published=True)
    return cast
