"""Whether mail has told a laboratory of a query. The states say nothing of who is behind a code."""

from collections.abc import Iterable
from enum import StrEnum

from studies.models import Laboratory, Letter, Study
from studies.recipients import recipients_of
from submissions.models import Query


class MailState(StrEnum):
    SENT = "sent"  # The mail server took it.
    WAITING = "waiting"
    NOT_SENT = "not sent"


def letters_of(queries: Iterable[Query]) -> dict[Query, list[Letter]]:
    """Return each query's letters to those who get its laboratory's mail now.

    One that went to a mistyped address, whose invitation was then revoked, has told nobody.
    """
    found: dict[Query, list[Letter]] = {query: [] for query in queries}
    by_id: dict[int | None, Query] = {query.pk: query for query in found}
    recipients = recipients_of([query.laboratory for query in found])
    letters = Letter.objects.filter(kind="query", reference__in=by_id, mail__cancelled=False)
    for letter in letters.select_related("mail__job").defer("mail__body"):
        query = by_id[letter.reference]
        if any(each.address == letter.mail.to for each in recipients[query.laboratory]):
            found[query].append(letter)
    return found


def state_of(letters: list[Letter]) -> MailState:
    if any(letter.mail.sent_at for letter in letters):
        return MailState.SENT
    return MailState.NOT_SENT if all(each.mail.failed for each in letters) else MailState.WAITING


def with_mail_states(queries: Iterable[Query]) -> list[tuple[Query, MailState]]:
    return [(query, state_of(letters)) for query, letters in letters_of(queries).items()]


def count_untold(study: Study) -> int:
    """Count the open queries of which no mail has told, or is about to tell."""
    asked = Query.objects.filter(
        laboratory__study=study,
        laboratory__status__in=Laboratory.TAKING_PART,
        outcome=Query.Outcome.OPEN,
    )
    states = with_mail_states(asked.select_related("laboratory"))
    return sum(state is MailState.NOT_SENT for _, state in states)


def confirmation(query: Query) -> str:
    """Say what has become of a query that was just asked."""
    sentences = {
        MailState.SENT: "The query is saved, and the mail to {laboratory} has been sent.",
        MailState.WAITING: "The query is saved. The mail to {laboratory} is waiting to be sent.",
        MailState.NOT_SENT: (
            "The query is saved, but no mail has gone to {laboratory}. The coordinator has the "
            "task of telling it."
        ),
    }
    return sentences[state_of(letters_of([query])[query])].format(laboratory=query.laboratory)
