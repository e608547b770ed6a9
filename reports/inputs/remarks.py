"""The laboratories' remarks that would enter a report, and the coordinator's clearance of each."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from reports.inputs.answers import ReportedAnswers
from reports.models import Clearance
from ringtrial.audit_chain import digest
from ringtrial.documents.facts import Observation
from ringtrial.documents.inline_text import levels
from ringtrial.reading.typography import listing
from studies.models import Laboratory, Study
from studies.models.people import code_order
from submissions.current_results import current_submissions, without_unasked_gaps
from submissions.models import DETAILS, Query, Result, Submission
from submissions.query_outcomes import corrected_elsewhere

UNCLEARED = "[Not yet cleared by the coordinator.]"
WITHHELD = "[Withheld by the coordinator.]"
_CORRECTION, _WITHDRAWAL = "Reason for a correction", "Reason for withdrawing"


@dataclass
class LaboratoryRemark:
    code: str
    text: str
    topics: list[str] = field(default_factory=list)
    printed: str | None = None  # None until it is cleared; empty if it is withheld
    question: str = ""  # of the questionnaire, if the text answers one

    @property
    def key(self) -> str:
        return digest([self.code, self.text, *filter(None, [self.question])])

    @property
    def in_report(self) -> str:
        return UNCLEARED if self.printed is None else self.printed or WITHHELD


class LaboratoryRemarks:
    """A text that one laboratory gave in several places is cleared once."""

    def __init__(self, study: Study) -> None:
        self._found: dict[tuple[str, str, str], LaboratoryRemark] = {}
        for code, topic, text in _texts(study):
            if text := text.strip():
                remark = self._found.setdefault((code, text, ""), LaboratoryRemark(code, text))
                if topic not in remark.topics:
                    remark.topics.append(topic)
        self.answers = ReportedAnswers(study)
        for code, text, question, topics in self.answers.to_clear():
            self._found[code, text, question] = LaboratoryRemark(code, text, topics, None, question)
        self.all = sorted(self._found.values(), key=lambda remark: code_order(remark.code))
        if self.all:
            cleared = Clearance.objects.filter(laboratory__study=study)
            printed = dict(cleared.values_list("key", "printed"))
            for remark in self.all:
                remark.printed = printed.get(remark.key)

    @property
    def uncleared(self) -> list[LaboratoryRemark]:
        return [remark for remark in self.all if remark.printed is None]

    def in_report(self, code: str, text: str, question: str = "") -> str:
        """Return what may be printed for a laboratory's text. One that is not listed may not be."""
        remark = self._found.get((code, text.strip(), question), LaboratoryRemark(code, text))
        return remark.in_report if text.strip() else ""

    def observations(self) -> list[Observation]:
        """Return those that have no place of their own in the report (ISO 5725-2, 8.7.1 a)."""
        return [
            Observation(remark.code, f"{'; '.join(topics)}: {remark.in_report}")
            for remark in self.all
            if not remark.question
            if (topics := [t for t in remark.topics if t not in (_CORRECTION, _WITHDRAWAL)])
        ]


def withdrawn_with_results(study: Study) -> list[tuple[str, str]]:
    """Return the code and reason of each laboratory that submitted results and was withdrawn."""
    found = study.laboratories.filter(status=Laboratory.Status.WITHDRAWN).exclude(submissions=None)
    return sorted(found.values_list("code", "status_reason"), key=lambda row: code_order(row[0]))


def _texts(study: Study) -> Iterator[tuple[str, str, str]]:
    current = current_submissions(study)
    for code, *texts in current.values_list("laboratory__code", "comments", "irregularities"):
        yield code, DETAILS["comments"], texts[0]
        yield code, DETAILS["irregularities"], texts[1]

    several = study.measurands.count() > 1
    noted: dict[tuple[str, str], dict[str, dict[str, None]]] = defaultdict(dict)
    notes = without_unasked_gaps(
        Result.objects.filter(submission__in=current).exclude(note=""), study
    )
    for code, note, measurand, level in notes.order_by(
        "level__position", "note", "measurand__position"
    ).values_list("submission__laboratory__code", "note", "measurand__name", "level__name"):
        noted[code, note].setdefault(measurand, {})[level] = None
    for (code, note), by_measurand in noted.items():
        alike: dict[str, list[str]] = defaultdict(list)
        for measurand, where in by_measurand.items():
            alike[levels(list(where))].append(measurand)
        for at, names in alike.items():
            topic = f"On results for {listing(names, most=len(names))} at {at}"
            yield code, topic if several else f"On results at {at}", note

    taking_part = {"laboratory__study": study, "laboratory__status": Laboratory.Status.ACCEPTED}
    queries = Query.objects.filter(**taking_part).select_related("laboratory", "measurand", "level")
    elsewhere = corrected_elsewhere(queries)
    for query in queries:
        cell = f"at level {query.level.name}"
        if several:
            cell = f"for {query.measurand.name} {cell}"
        if query.outcome == Query.Outcome.CONFIRMED:
            yield query.laboratory.code, f"Confirming its results {cell}, when asked", query.answer
        elif query in elsewhere:
            topic = f"Correcting other results, when asked, and leaving those {cell} unchanged"
            yield query.laboratory.code, topic, query.answer
    later = Submission.objects.filter(number__gt=1, **taking_part)
    for code, reason in later.exclude(source=Submission.Source.MOVE).values_list(
        "laboratory__code", "reason"
    ):
        yield code, _CORRECTION, reason
    for code, reason in withdrawn_with_results(study):
        yield code, _WITHDRAWAL, reason
