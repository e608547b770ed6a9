"""A study that asks for the limit of quantification, the recovery, a make and a choice."""

from studies.actions.answers import record_answers
from studies.actions.questionnaire import NewQuestionnaireItem, revise_questionnaire
from studies.models import Exemption
from studies.questionnaire import OwnAnswers
from tests.web.factories import make_study

EACH = {"per_measurand": True, "required": True}
ITEMS = [
    NewQuestionnaireItem("LOQ", "number", in_measurand_unit=True, **EACH),
    NewQuestionnaireItem("Recovery", "number", "%", per_measurand=True),
    NewQuestionnaireItem("Column", stage="enlistment", required=True),
    NewQuestionnaireItem("Detector", "choice", choices=["UV", "MS"]),
]


def ask(cast, items=ITEMS):
    revise_questionnaire(actor=cast.coordinator, study=cast.study, items=items)


def asking(codes=("10", "2", "3"), **plan):
    """Laboratory 3 does not measure OTA."""
    cast = make_study(codes=codes, measurands=("DON", "OTA"), **plan)
    cast.study.measurands.update(unit="µg/kg")
    Exemption.objects.create(
        laboratory=cast.laboratory("3"), measurand=cast.study.measurands.last()
    )
    ask(cast)
    return cast


def prompts(cast, code):
    return {cell.prompt.title: cell.prompt for cell in OwnAnswers(cast.laboratory(code)).cells}


def answer(cast, code, texts, actor=None):
    """`texts` is keyed like "Column" and "LOQ (DON)"."""
    asked = prompts(cast, code)
    answers = {asked[title].key: text for title, text in texts.items()}
    record_answers(
        actor=actor or cast.coordinator, laboratory=cast.laboratory(code), answers=answers
    )


def stored(cast, code):
    cells = OwnAnswers(cast.laboratory(code)).cells
    return {cell.prompt.title: cell.answer.text for cell in cells if cell.answer}
