"""What a sender should know, though it does not stop the report."""

from collections.abc import Iterator

from reports.inputs.acknowledgements import thanked
from reports.inputs.report_inputs import ReportInputs
from ringtrial.documents.facts import PROSE, QUESTIONS
from ringtrial.documents.inline_text import counted
from ringtrial.documents.report.reservations import surprises
from ringtrial.documents.report.result_history import ResultHistory, histories_of
from ringtrial.engine.options import Exclusion
from studies.blinding import Names
from studies.models import Role
from studies.models.people import code_order
from studies.permissions import Access
from submissions.models import Query

_MOST_NAMED = 10


def cautions(access: Access, inputs: ReportInputs) -> list[str]:
    # Telling anyone else that a word is a name would itself give the name away.
    named = list(dict.fromkeys(_names(inputs))) if access.is_coordinator else []
    if more := len(named[_MOST_NAMED:]):
        named[_MOST_NAMED:] = [f"Names stand in {counted(more, 'more text')}."]
    thanks = _thanks(inputs) if access.is_coordinator else ()
    return [*named, *thanks, *_loose_ends(inputs)]


def _thanks(inputs: ReportInputs) -> Iterator[str]:
    by_name = sorted(thanked(inputs.study), key=lambda laboratory: laboratory.name.casefold())
    if by_name and inputs.number == 1:
        yield (
            f"Once sent, the report thanks {counted(len(by_name), 'laboratory', 'laboratories')} "
            "by name, and later versions keep that list. Until then, previews leave it out."
        )
    codes = [code_order(laboratory.code) for laboratory in by_name]
    if len(codes) > 2 and codes == sorted(codes):
        yield (
            "The laboratories that are thanked by name have their codes in the order of their "
            "names, so a reader may guess who is who."
        )


def outdated(inputs: ReportInputs) -> list[str]:
    """Return the keys of the passages that were written when the facts gave another draft."""
    return [key for key, own in inputs.passages.items() if own.drafted != inputs.drafts[key]]


def _names(inputs: ReportInputs) -> Iterator[str]:
    names = Names(inputs.study)
    for where, text in inputs.texts():
        if found := names.found_in(text):
            yield (
                f"{where} contains “{'”, “'.join(found)}”, which may give away a laboratory, "
                "supervisor or operator."
            )


def _undecided(history: ResultHistory) -> int:
    if not history.view.estimator.honours_statistical_exclusions:
        return 0
    outlying = {
        Exclusion(lab, level.level)
        for level in history.view.levels
        for test in level.tests
        if test.verdict == "outlier"
        for lab in test.labs
    }
    return sum(not history.decisions_on(cell) for cell in outlying)


def _loose_ends(inputs: ReportInputs) -> Iterator[str]:
    study = inputs.study
    for key in outdated(inputs):
        yield f"The facts have changed since “{(PROSE | QUESTIONS)[key]}” was written."
    histories = histories_of(inputs.facts)
    doubts = [f"{a.name}: {' '.join(found)}" for a in histories if (found := surprises(a.final))]
    yield from doubts[:_MOST_NAMED]
    if more := len(doubts[_MOST_NAMED:]):
        yield f"There are such doubts about the final values of {counted(more, 'more measurand')}."
    if number := sum(map(_undecided, histories)):
        cells = counted(number, "outlying cell has", "outlying cells have")
        yield f"{cells} been neither excluded nor retained. The report gives no reason for that."
    queries = Query.objects.filter(laboratory__study=study, outcome=Query.Outcome.OPEN)
    if number := queries.count():
        open_ = counted(number, "query to a laboratory is", "queries to laboratories are")
        yield f"{open_} still open. No laboratory can answer once the report is sent."
    if number := study.laboratories.filter(reopened=True).count():
        who = counted(number, "laboratory", "laboratories")
        yield f"Collection is open again for {who}. Nobody can submit once the report is sent."
    if number := study.invitations.unanswered().filter(role=Role.PANEL).count():
        who = counted(number, "invitation to the panel has", "invitations to the panel have")
        yield f"{who} not been accepted. Whoever joins later cannot sign this version."
