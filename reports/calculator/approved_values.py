"""Loading an approved version's precision statement and signed values for the calculator."""

import json
from dataclasses import dataclass

from reports.display import pagination
from reports.models import Publication, Version
from ringtrial.documents.calculator import Questions
from ringtrial.documents.content import Document
from ringtrial.documents.numbers import NumberFormatter
from ringtrial.engine.evaluation.signed_values import SignedValues
from studies.models import Study


@dataclass(frozen=True)
class ApprovedValues:
    """Everything here was frozen when the version was sent. No run is consulted."""

    method: str
    statement: Document
    questions: dict[str, Questions]  # by the measurand's name


def approved(version: Version) -> ApprovedValues:
    facts = json.loads(bytes(version.facts.content))
    values = json.loads(bytes(version.final_values.content))
    numbers = NumberFormatter(facts["decimal"])
    return ApprovedValues(
        facts["method"],
        pagination.statement(version.document),
        {
            each["name"]: Questions(SignedValues.from_dict(each), numbers)
            for each in values["measurands"]
        },
    )


def publication_of(study: Study) -> Publication | None:
    """Return it while it is published."""
    return Publication.objects.filter(study=study, published_at__isnull=False).first()


def published_version(key: str) -> Version | None:
    return Version.objects.filter(
        status=Version.Status.APPROVED,
        study__publication__key=key,
        study__publication__published_at__isnull=False,
    ).first()
