from itertools import product

import pytest

from accounts.exceptions import Refused
from studies.models import State
from studies.states import move

ONWARD = {"draft collecting", "collecting analysis", "analysis review", "review approved"}
BACK = {"analysis collecting", "review analysis", "approved analysis"}


@pytest.mark.parametrize(("reason", "legal"), [("", ONWARD), ("A late result", ONWARD | BACK)])
def test_only_these_moves_are_legal(cast, reason, legal):
    made = set()
    for start, end in product(State, State):
        cast.study.state = start
        try:
            move(cast.study, None, end, reason=reason)
        except Refused:
            continue
        made.add(f"{start} {end}")
    assert made == legal
