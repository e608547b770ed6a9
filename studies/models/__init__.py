from studies.models.audit import AuditEvent
from studies.models.concentrations import Concentration
from studies.models.files import File, StudyDocument
from studies.models.homogeneity import HomogeneityCheck
from studies.models.messages import Letter, PlanComment, Question
from studies.models.people import Invitation, Laboratory, Membership, Role
from studies.models.practice import PracticeParcel, PracticeRound, PracticeTarget
from studies.models.questionnaire import QuestionnaireAnswer, QuestionnaireItem
from studies.models.samples import Sample, WithdrawnLaboratoryCode, WithdrawnSample
from studies.models.scope import Exemption
from studies.models.study import CHANGEABLE, REPORTING, Level, Measurand, State, Study, Target

__all__ = [
    "CHANGEABLE",
    "REPORTING",
    "AuditEvent",
    "Concentration",
    "Exemption",
    "File",
    "HomogeneityCheck",
    "Invitation",
    "Laboratory",
    "Letter",
    "Level",
    "Measurand",
    "Membership",
    "PlanComment",
    "PracticeParcel",
    "PracticeRound",
    "PracticeTarget",
    "Question",
    "QuestionnaireAnswer",
    "QuestionnaireItem",
    "Role",
    "Sample",
    "State",
    "Study",
    "StudyDocument",
    "Target",
    "WithdrawnLaboratoryCode",
    "WithdrawnSample",
]
