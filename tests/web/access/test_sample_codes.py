"""A laboratory must not learn what its samples' codes stand for, not even from an order or a hash.

So the containers change places behind their codes, and all that it receives must stay the same.
"""

import pytest
from django.db import connection

from studies.models import Sample
from submissions.actions import queries
from submissions.drafts import ParsedDraft
from submissions.models import Result
from tests.web.access.markers import SUPERVISOR
from tests.web.access.received import differences, received
from tests.web.factories import make_study, signed_in
from tests.web.submissions.lab import DESIGNS, Lab


def exchange(model, one, other, *columns):
    """Submitted results never change, so this goes past the models."""
    table = model._meta.db_table
    with connection.cursor() as cursor:
        for column in columns:
            cursor.execute(f"SELECT {column} FROM {table} WHERE id = %s", [one.pk])
            (first,) = cursor.fetchone()
            cursor.execute(f"SELECT {column} FROM {table} WHERE id = %s", [other.pk])
            (second,) = cursor.fetchone()
            for row, value in ((one, "0"), (other, first), (one, second)):
                cursor.execute(f"UPDATE {table} SET {column} = %s WHERE id = %s", [value, row.pk])


@pytest.mark.parametrize(
    ("design", "places"),
    [
        ("split", [{"level__name": "1", "sample": sample} for sample in "ab"]),
        ("coded", [{"level__name": level, "replicate": "1"} for level in "12"]),
    ],
)
def test_a_laboratory_receives_the_same_whatever_its_codes_stand_for(design, places, settings):
    cast = make_study(codes="1", **DESIGNS[design])
    lab = Lab(cast)
    lab.type("10.11", "10.22", "10.33", "10.44")
    lab.submit()
    cell = {"measurand": cast.study.measurands.get(), "level": cast.study.levels.first()}
    query = queries.ask(actor=cast.statistician, laboratory=lab.laboratory, **cell, text="Sure?")
    lab.type("10.55")
    things = {"study": cast.study.slug, "code": "1", "version": 1, "query": query.pk}
    readers = lab.client, signed_in(cast.coordinator)

    before = [received(client, SUPERVISOR, things) for client in readers]
    exchange(Sample, *(Sample.objects.get(**place) for place in places), "code")
    exchange(Result, *(Result.objects.get(**place) for place in places), "text", "value")
    after = [received(client, SUPERVISOR, things) for client in readers]

    to_supervisor, to_coordinator = map(differences, before, after)
    assert "10.55" in before[0][f"{lab.url}check/"]
    assert to_supervisor == {}
    assert to_coordinator

    # The seal on a form does change, so it must be of no use without the installation's key.
    seal = ParsedDraft.of(lab.laboratory).seal
    assert ParsedDraft.of(lab.laboratory).seal == seal
    settings.SECRET_KEY = "another"
    assert ParsedDraft.of(lab.laboratory).seal != seal
