"""The workbench's and the report's pages, for a small study and a large one."""

from random import Random

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analysis.views.workbench import STEPS
from tests.web.analysis.workbench import WorkbenchClient
from tests.web.factories import make_study, run_jobs, signed_in
from tests.web.reports.stages import approve, clear, rows, send

WORKBENCH = [
    *("" if step == "findings" else f"{step}/" for step in STEPS),
    *("cell/?lab=1", "cell/?lab=1&level=1", "working/?level=1"),
]
WRITING = ["", "preview/", "preview/?section=forms", "remarks/", "settings/", "write/purpose/"]
APPROVED = [
    *("1/", "1/read/", "1/read/?section=forms", "1/statement/", "1/comments/"),
    *("feedback/", "feedback/2/"),
]
MOST_BYTES = 1_200_000


def measured(labs):
    """Return each page's queries and bytes. One laboratory in twelve has a wild result."""
    cast, draw = make_study(f"of-{labs}", [str(n) for n in range(1, labs + 1)]), Random(labs)
    cast.study.laboratories.update(may_be_named=True)
    for n in range(1, labs + 1):
        values = [draw.gauss(mean, 0.1) for mean in (10, 10, 20, 20)]
        values[0] += 3 * (n % 12 == 3)
        cast.report(str(n), rows([f"{x:.2f}" for x in values]), comments=f"Remark {n}.")
    workbench = WorkbenchClient.closing(cast)
    for lab in range(2, 3 + min(labs // 10, 3)):
        workbench.decide(str(lab), "2", ground="technical")
    found, coordinator = {}, signed_in(cast.coordinator)

    def measure(client, base, pages):
        for page in pages:
            while 'class="working"' in client.get(base + page).text:
                run_jobs()
            with CaptureQueriesContext(connection) as queries:
                response = client.get(base + page)
            assert response.status_code == 200, page
            found[client is coordinator, page] = len(queries), len(response.content)

    measure(workbench.client, workbench.url(), WORKBENCH)
    measure(coordinator, cast.url("report/"), WRITING)
    clear(cast)
    approve(cast, send(cast))
    measure(coordinator, cast.url("report/"), APPROVED)
    return found


@pytest.mark.parametrize(("few", "many"), [(4, 24), pytest.param(15, 1000, marks=pytest.mark.slow)])
def test_pages_make_no_more_queries_and_stay_bounded(few, many):
    small, large = measured(few), measured(many)
    # A very large study may need fewer, since it has no plot of each laboratory left out.
    assert {page: queries for page, (queries, _) in large.items() if queries > small[page][0]} == {}
    assert {page: size for page, (_, size) in large.items() if size > MOST_BYTES} == {}
