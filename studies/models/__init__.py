from studies.models.audit import AuditEvent
from studies.models.files import File
from studies.models.people import Invitation, Laboratory, Membership, Role
from studies.models.samples import Sample
from studies.models.study import Level, Measurand, State, Study, Target

__all__ = [
    "AuditEvent",
    "File",
    "Invitation",
    "Laboratory",
    "Level",
    "Measurand",
    "Membership",
    "Role",
    "Sample",
    "State",
    "Study",
    "Target",
]
