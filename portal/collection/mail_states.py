"""Whether mail about a query or a reminder has really left for a laboratory."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime

from django.db.models import Max

from studies.models import Letter
from submissions.models import Query


def open_query_states(laboratories: Collection[int]) -> dict[int, list[str]]:
    """Return by laboratory, for each open query, whether its mail is sent, waiting or not sent."""
    queries: dict[int, list[Query]] = defaultdict(list)
    for query in Query.objects.filter(laboratory__in=laboratories).defer("text", "answer"):
        queries[query.laboratory_id].append(query)
    states = {query: "not sent" for own in queries.values() for query in own}
    letters = Letter.objects.filter(
        laboratory__in=laboratories, kind="query", mail__cancelled=False
    )
    for letter in letters.select_related("mail__job").defer("mail__body"):
        own, mail = queries[letter.laboratory_id or 0], letter.mail
        # A letter is written with its query, so it is about the last one asked before it.
        if earlier := [query for query in own if query.asked_at <= mail.created_at]:
            if mail.sent_at:
                states[earlier[-1]] = "sent"
            elif not mail.failed and states[earlier[-1]] != "sent":
                states[earlier[-1]] = "waiting"
    return {pk: [states[query] for query in own if query.is_open] for pk, own in queries.items()}


def last_reminders(laboratories: Collection[int]) -> dict[int, datetime | None]:
    """Return when the mail server last took a reminder, or None where it has taken none of them."""
    letters = Letter.objects.filter(
        laboratory__in=laboratories, kind="reminder", mail__cancelled=False
    )
    return dict(letters.order_by().values_list("laboratory").annotate(Max("mail__sent_at")))
