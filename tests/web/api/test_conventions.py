"""What holds for every route: errors, pages, throttling and the number of queries."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.api.throttling import Throttle
from studies.actions.laboratories import NewLaboratory, add_laboratories
from tests.web.api.client import OWN, ROOT, Caller, column, failed
from tests.web.api.fixtures import ADDRESSES, finished
from tests.web.factories import make_study


def test_every_error_has_one_form(lab, settings):
    submissions = lab.url(f"{OWN}submissions/")
    for body in ("{", "[]", "null", "", b"\xff\xfe\xfd", '{"reason": "\\ud800"}', "[" * 100_000):
        failed(lab.submit(body), 400, "invalid")
    for path in ("/api/", "/api/v2/studies/", f"{ROOT}studies", "laboratories/%00/samples/"):
        failed(lab.get(path), 404, "not_found")
    failed(lab.get(f"{OWN}submissions/{10**30}/"), 404, "not_found")
    failed(lab.post(submissions.rstrip("/"), {}), 404, "not_found")
    failed(lab.get("runs/"), 403, "forbidden")
    failed(wrong := lab.client.delete(submissions), 405, "wrong_method")
    assert wrong["Allow"] == "GET, HEAD, POST"
    failed(lab.post(f"{ROOT}schema/", {}), 405, "wrong_method")
    failed(lab.post(submissions, "a,b", content_type="text/csv"), 415, "wrong_media_type")
    failed(lab.post(f"{OWN}uploads/", "a", content_type="multipart/form-data"), 400, "invalid")
    failed(lab.client.get(lab.url("reports/1/pdf/"), HTTP_ACCEPT="text/html"), 404, "not_found")
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100
    failed(lab.submit({"comments": "x" * 100}), 413, "too_large")


def test_a_list_comes_in_pages_of_100(cast):
    more = [NewLaboratory(f"Works {code}", str(code)) for code in range(130, 3, -1)]
    add_laboratories(actor=cast.coordinator, study=cast.study, laboratories=more)
    caller = Caller(cast.coordinator, cast)
    first = caller.read("laboratories/")
    second = caller.read(first["next"])
    assert (first["count"], len(first["results"])) == (130, 100)
    assert (first["previous"], second["next"]) == (None, None)
    assert column(first["results"] + second["results"], "code") == list(map(str, range(1, 131)))
    for page in ("3", "0", "last", "1.5"):
        failed(caller.get(f"laboratories/?page={page}"), 404, "not_found")


def test_a_person_is_throttled_whatever_token_they_use(cast, lab, settings, monkeypatch, tmp_path):
    settings.API_REQUESTS_A_MINUTE, now = 3, [1000.0]
    monkeypatch.setattr(Throttle, "timer", lambda _: now[0])
    settings.DATA = tmp_path
    assert [lab.get().status_code for _ in range(3)] == [200] * 3
    now[0] += 15
    failed(refused := Caller(cast.supervisor("1"), cast).get(), 429, "throttled")
    assert refused["Retry-After"] == "45"
    assert Caller(cast.coordinator, cast).get().status_code == 200
    now[0] += 45
    assert lab.get().status_code == 200


def test_the_number_of_queries_does_not_grow_with_the_study():
    def counts(cast):
        found = {}
        for user in (cast.coordinator, cast.statistician, cast.supervisor("1")):
            caller = Caller(user, cast)
            caller.get()  # Its first use is noted.
            for address in (f"{ROOT}studies/", *ADDRESSES):
                path = address.format(run=cast.study.measurands.first().runs.first().pk)
                with CaptureQueriesContext(connection) as queries:
                    status = caller.get(path).status_code
                assert status == 200 or user != cast.coordinator, address
                found[user.name, address] = len(queries)
        return found

    small = counts(finished(make_study("small", "1234"), rounds=1))
    large = make_study("large", "123456", "123", ["Content", "Ash"], replicates=3)
    assert counts(finished(large, rounds=3)) == small
