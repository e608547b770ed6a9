"""Whether mail about a query or a reminder has really left for a laboratory."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime

from django.db.models import Max

from studies.models import Letter
from submissions.models import Query
from submissions.query_mail import MailState, with_mail_states


def open_query_states(laboratories: Collection[int]) -> dict[int, list[MailState]]:
    """Return by laboratory what has become of the mail about each open query."""
    asked = Query.objects.filter(laboratory__in=laboratories, outcome=Query.Outcome.OPEN)
    states = defaultdict(list)
    for query, state in with_mail_states(asked.select_related("laboratory")):
        states[query.laboratory_id].append(state)
    return states


def last_reminders(laboratories: Collection[int]) -> dict[int, datetime | None]:
    """Return when the mail server last took a reminder, or None where it has taken none of them."""
    letters = Letter.objects.filter(
        laboratory__in=laboratories, kind="reminder", mail__cancelled=False
    )
    return dict(letters.order_by().values_list("laboratory").annotate(Max("mail__sent_at")))
