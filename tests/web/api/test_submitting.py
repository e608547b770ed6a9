"""Results sent as JSON or as a file, and sent again."""

import json
from decimal import Decimal

import pytest

from accounts.api.idempotency import IdempotentRequest
from submissions.models import Submission
from tests.web.api.client import OWN, Caller, column, failed
from tests.web.factories import make_study, run_jobs
from tests.web.submissions.lab import DESIGNS, Lab, close, fill

VALUES = ["10.10", "10.30", "20.20", "20.50"]
TABLE = "level;replicate;value\n1;1;10,10\n1;2;10,30\n2;1;20,20\n2;2;20,50\n"


def test_every_digit_is_kept_and_comes_back_as_a_string(cast, lab):
    values = ["10.10", "10.12345678901234567890123456789012", "1.234", "-2.50E-20"]
    answer = lab.submit({"results": lab.results(*values), "operators": "A. N. Other"})
    assert answer.status_code == 201, answer.text
    assert column(answer.json()["results"], "value") == values
    stored = lab.read(answer["Location"])
    assert stored | {"warnings": answer.json()["warnings"]} == answer.json()
    assert column([stored], "number", "source", "entered_by") == [(1, "api", "supervisor")]
    assert stored["operators"] == "A. N. Other"
    assert sorted(Lab(cast).results().values()) == sorted(values)
    assert cast.study.events.last().action == "results.submitted"


def test_what_is_not_an_exact_decimal_is_refused_and_named(lab):
    body = json.dumps({"results": lab.results("10.10", "HERE", "20.20", "20.50")})
    numbers = ["10.3", "10", "10.123456789012345678901", "1e400", "NaN", "true", "[]"]
    texts = ['"10,3"', '"1,234"', '"10.3 %"', '""', '"NaN"', '"١٠"', '"1_0"', '"10.3\\n"', '"<5"']
    for value in (*numbers, *texts, "null"):
        ((field, message),) = failed(lab.submit(body.replace('"HERE"', value)), 400, "invalid")
        assert field == "results[1].value"
        assert ("as a string" in message) == (value in numbers)
    for value in ("1e999999999999999999999", "1e-9999"):
        assert failed(lab.submit(body.replace("HERE", value)), 422, "refused")
    assert not Submission.objects.exists()


def test_nothing_that_was_sent_is_dropped_or_moved_unnoticed(cast, lab):
    good = lab.results(*VALUES)

    def first(**changes):
        return lab.submit({"results": [good[0] | changes, *good[1:]]})

    assert failed(first(valeu="1"), 400, "invalid")[0][0] == "results[0].valeu"
    assert failed(first(qualifier="missing"), 400, "invalid")[0][0] == "results[0].value"
    assert failed(first(replicate=1), 400, "invalid")[0][0] == "results[0].replicate"
    twice = json.dumps({"results": good}).replace('"value"', '"value": "1", "value"', 1)
    assert "given twice" in lab.submit(twice).json()["message"]
    for changes, said in [
        ({"replicate": "2"}, "already in entry 1"),
        ({"replicate": "0"}, "labels"),
        ({"sample": "7"}, "labels"),
        ({"level": "2"}, "belongs to level"),
        ({"measurand": "Colour"}, "no measurand"),
        ({"code": Lab(cast, "2").code("1")}, "not one of this laboratory's samples"),
        ({"value": None, "readings": {"mass": "1"}}, "not readings"),
    ]:
        assert said in failed(first(**changes), 422, "refused")[0][1]
    assert failed(lab.submit({"results": good[:3]}), 422, "refused")
    assert failed(lab.submit({"results": []}), 422, "refused")
    assert not Submission.objects.exists()


def test_missing_censored_and_extra_results_and_the_pages_warnings(lab):
    results = lab.results("10.10", "101.0", "0.5", None)
    results[0]["measured_on"] = "2020-02-03"
    results[2]["qualifier"] = "below"
    results[3] |= {"qualifier": "missing", "note": "Spilt."}
    results.append(results[0] | {"replicate": "3", "value": "10.20"})
    assert failed(lab.submit({"results": results}), 422, "refused")
    receipt = lab.submit({"results": results, "why_extra": "The second looked odd."}).json()
    assert column(receipt["results"], "level", "replicate", "value", "qualifier", "note") == [
        ("1", "1", "10.10", "measured", ""),
        ("1", "2", "101.0", "measured", ""),
        ("1", "3", "10.20", "measured", "The second looked odd."),
        ("2", "1", "0.5", "below", ""),
        ("2", "2", None, "missing", "Spilt."),
    ]
    assert receipt["results"][0]["measured_on"] == "2020-02-03"
    assert any("decimal mark" in warning for warning in receipt["warnings"])


def test_a_correction_needs_a_reason_and_only_what_changes(cast, lab):
    results = lab.results(*VALUES)
    lab.submit({"results": results})
    correction = {"results": [results[2] | {"value": "20.30"}]}
    assert failed(lab.submit(correction), 422, "refused")[0][0] == "reason"
    assert lab.submit(correction | {"reason": "A slip."}).status_code == 201
    assert column(lab.list(f"{OWN}submissions/"), "number", "reason") == [(1, ""), (2, "A slip.")]
    first, second = (lab.read(f"{OWN}submissions/{n}/")["results"] for n in (1, 2))
    assert column(first, "value") == VALUES
    assert column(second, "value") == ["10.10", "10.30", "20.30", "20.50"]

    close(cast)
    late = {"results": results, "reason": "It was right."}
    assert "Collection has closed" in failed(lab.submit(late), 422, "refused")[0][1]
    assert Caller(cast.coordinator, cast).submit(late).json()["entered_by"] == "coordinator"


@pytest.mark.parametrize("design", DESIGNS)
def test_each_design_takes_the_labels_that_it_lists(design):
    cast = make_study(codes="1", **DESIGNS[design])
    lab = Caller(cast.supervisor("1"), cast)
    results = lab.results(*(f"10.{n:02}" for n in range(99)))
    answer = lab.submit({"results": results[::-1]})
    assert answer.status_code == 201, answer.text
    keys = "code", "sample", "replicate", "value"
    assert column(answer.json()["results"], *keys) == column(results, *keys)
    assert len(Lab(cast).results()) == len(results) >= 4


def test_a_built_in_method_takes_readings():
    plan = {"built_in": "iso5077", "built_in_settings": {"procedure": "4N"}}
    cast = make_study(levels="1", measurands=["Length"], **DESIGNS["determinations"], **plan)
    lab = Caller(cast.supervisor("1"), cast)
    assert lab.read()["readings"] == ["original", "treated"]
    assert failed(lab.submit({"results": lab.results(*["-2.1"] * 6)}), 422, "refused")
    readings = {"original": "500", "treated": "489.5"}
    results = [each | {"readings": readings} for each in lab.results(*[None] * 6)]
    stored = lab.submit({"results": results}).json()["results"]
    assert [(Decimal(r["value"]), r["readings"]) for r in stored] == [
        (Decimal("-2.1"), readings)
    ] * 6


def test_a_retry_gets_the_first_answer_and_changes_nothing(cast, lab, mailing, mailoutbox):
    body = {"results": lab.results(*VALUES)}
    assert failed(lab.submit({"results": []}, "key"), 422, "refused")  # This does not use it up.
    first = lab.submit(body, "key")
    lab.submit({"results": lab.results("10.20"), "reason": "A slip."})
    close(cast)
    run_jobs()
    before = cast.study.events.count(), len(mailoutbox)
    again = lab.submit(body, "key")
    run_jobs()
    assert (again.status_code, again["Location"]) == (201, first["Location"])
    assert again.json() == first.json()
    assert Submission.objects.count() == 2
    assert (cast.study.events.count(), len(mailoutbox)) == before


def test_a_key_is_required_and_belongs_to_one_request_of_one_person(cast, lab):
    body = {"results": lab.results(*VALUES)}
    for key in ("", "two words", "k" * 201):
        assert failed(lab.submit(body, key), 400, "invalid")[0][0] == "Idempotency-Key"
    lab.submit(body, "key")
    failed(lab.submit(body | {"comments": "None."}, "key"), 409, "conflict")
    other = Caller(cast.supervisor("2"), cast)
    answer = other.upload(TABLE, "key", "laboratories/2/uploads/")
    assert answer["Location"].endswith("/laboratories/2/submissions/1/")


def test_a_twin_that_arrives_before_the_first_is_stored_shares_its_outcome(lab, monkeypatch):
    body = {"results": lab.results(*VALUES)}
    first, looks = lab.submit(body, "key"), iter([False, True])
    stored = IdempotentRequest.stored_outcome
    monkeypatch.setattr(
        IdempotentRequest,
        "stored_outcome",
        lambda request: stored(request) if next(looks) else None,
    )
    assert lab.submit(body, "key").json() == first.json()
    assert Submission.objects.count() == 1


def test_a_failure_halfway_stores_nothing_and_can_be_retried(lab, monkeypatch):
    body = {"results": lab.results(*VALUES)}
    lab.client.raise_request_exception = False
    with monkeypatch.context() as patch:
        patch.setattr("submissions.actions.submitting.send_receipt", lambda *_: 1 / 0)
        answer = lab.submit(body, "key")
    assert failed(answer, 500, "server_error") == [] and "division" not in answer.text
    assert not Submission.objects.exists()
    assert lab.submit(body, "key").json()["number"] == 1


def test_an_upload_is_read_kept_and_not_repeated(cast, lab):
    first = lab.upload(TABLE, "key", equipment="A burette")
    assert column(first.json()["results"], "value") == VALUES
    assert lab.upload(TABLE, "key", equipment="A burette").json() == first.json()
    changed = TABLE.replace("20,50", "20,60")
    failed(lab.upload(changed, "key", equipment="A burette"), 409, "conflict")
    version = Submission.objects.get()
    assert version.equipment == "A burette"
    assert bytes(version.attachments.get().file.content) == TABLE.encode()

    workbook = fill(Lab(cast).template(), ["10.10", "10.30", "20.20", "20.70"])
    second = lab.upload(workbook, name="filled.xlsx", reason="A slip.").json()
    assert (second["number"], second["results"][3]["value"]) == (2, "20.70")


def test_a_file_that_cannot_be_read_for_certain_is_refused(cast, lab):
    ((field, message),) = failed(lab.upload(TABLE.replace("10,30", "1O,30")), 422, "refused")
    assert field == "file" and "1O,30" in message
    assert failed(lab.upload(b"PK\x03\x04 broken", name="a.xlsx"), 422, "refused")
    assert failed(lab.upload(""), 400, "invalid")[0][0] == "file"
    assert failed(lab.upload(TABLE, reason=["One.", "Two."]), 400, "invalid")[0][0] == "reason"
    unclear = "level\tvalue\n1\t1,234\n1\t1,236\n2\t2,234\n2\t2,236\n"
    assert failed(lab.upload(unclear), 422, "refused")
    assert not Submission.objects.exists() and not cast.laboratory("1").attachments.exists()
    assert lab.upload(unclear, decimal="comma").json()["results"][0]["value"] == "1.234"
