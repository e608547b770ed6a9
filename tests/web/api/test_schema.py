"""The OpenAPI schema, and schemathesis against it on a server of the test's own."""

import json
import re
import sys
from collections import Counter, defaultdict
from pathlib import Path
from uuid import uuid4

import pytest
from django.test import Client
from django.urls import resolve
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema

from tests.web.api import fixtures
from tests.web.api.client import OWN, ROOT, Caller
from tests.web.factories import make_study

SEED = "5725"
CHECKS = "not_a_server_error,content_type_conformance,response_schema_conformance"
TABLE = "lab,level,value\n1,1,1.1\n1,1,1.2\n2,1,1.3\n2,1,1.5\n"


def operations(schema):
    return {
        (method.upper(), path): operation
        for path, methods in schema["paths"].items()
        for method, operation in methods.items()
    }


def test_the_schema_is_valid_and_is_made_without_warnings():
    GENERATOR_STATS.reset()
    schema = SchemaGenerator().get_schema(request=None, public=True)
    assert not GENERATOR_STATS
    validate_schema(schema)
    for operation in operations(schema).values():
        assert operation["security"] == [{"token": []}, {"browser": []}]
    assert Client().get(f"{ROOT}schema/").json() == json.loads(json.dumps(schema))


def test_the_tags_by_which_generated_clients_name_their_classes_stay():
    paths = SchemaGenerator().get_schema(public=True)["paths"]
    tags = {tag for path in paths.values() for each in path.values() for tag in each["tags"]}
    assert tags >= {"Analysis", "Importing", "Laboratories", "Reports", "Results", "Studies"}


def test_no_route_or_key_of_the_first_release_is_lost():
    """`promised.txt` may gain lines, and must lose none."""
    promised = Path(__file__).with_name("promised.txt").read_text().splitlines()
    assert set(promised) - set(promises(Client().get(f"{ROOT}schema/").json())) == set()


def promises(schema):
    for (method, path), operation in operations(schema).items():
        yield f"{method} {path} {operation['operationId']}"
    for name, shape in schema["components"]["schemas"].items():
        if not name.startswith("Paginated"):
            yield from (f"{name}.{key}" for key in shape["properties"])


def configuration(known, posted, *, always):
    """Mix what exists into what is generated, or nearly every answer would be 404."""
    lines = []

    def bind(table, values):
        lines.append(f"[{table}]")
        for name, choices in values.items():
            mixed = f'{{dictionary = "d{len(dictionaries)}", probability = 0.9}}'
            if not always:
                lines.append(f'"{name}" = {mixed}')
                dictionaries.append(choices)
            elif name.startswith("path."):
                lines.append(f'"{name}" = {json.dumps(choices[0])}')

    dictionaries = []
    lines.append('[[operations]]\ninclude-method = "GET"')
    bind("operations.parameters", known)
    for name in ("submit", "upload", "start_import", "send_answers"):
        lines.append(f'[[operations]]\ninclude-operation-id = "{name}"')
        keys = {"header.Idempotency-Key": [f"{name}-{n}" for n in range(500)]}
        bind("operations.parameters", posted | keys)
    lines += [f"[dictionaries.d{n}]\nvalues = {json.dumps(v)}" for n, v in enumerate(dictionaries)]
    return "\n".join(lines)


def fuzz(served, folder, role, phase, examples):
    """Read an approved study and post to one that collects. Return the statuses by operation."""
    done, collecting = fixtures.finished(make_study("done", "1234")), make_study("collecting")
    user = done.coordinator if role == "coordinator" else collecting.supervisor("1")
    caller, importer = Caller(user, collecting), Caller(done.coordinator)
    assert caller.submit({"results": caller.results("1.0", "1.1", "2.0", "2.1")}).status_code == 201
    started = importer.upload(TABLE, path="imports/", title="Imported", method="Titration").json()
    known = {
        "path.slug": ["done"],
        "path.code": ["1"],
        "path.number": [1],
        "path.id": [done.study.measurands.get().runs.exclude(number=None).last().pk],
        "path.document": [done.study.files.documents().get().pk],
        "path.key": [started["id"]],
        "query.page": [1],
    }
    posted = {
        "path.slug": ["collecting"],
        "path.code": ["1"],
        "body.reason": ["A slip."],
        "body.file": [TABLE, "level,replicate,value\n1,1,1.5\n", "level;value\n2;2,5\n2;<1\n"],
        "body.results[*].code": [sample["code"] for sample in caller.list(f"{OWN}samples/")],
        "body.results[*].measurand": ["Content"],
        "body.results[*].level": ["", "1"],
        "body.results[*].sample": [""],
        "body.results[*].qualifier": ["measured", "below"],
        "body.results[*].replicate": ["1", "2", "3"],
    }
    settings = configuration(known, posted, always=phase == "coverage")
    (folder / "schemathesis.toml").write_text(settings)
    code, printed = served.run(
        folder,
        Path(sys.executable).with_name("schemathesis"),
        *("run", f"{served.url}{ROOT}schema/", "--seed", SEED, "--checks", CHECKS),
        *("--phases", phase, "--max-examples", str(examples), "--generation-database", "none"),
        *("--header", f"Authorization: Bearer {caller.secret}", "--max-redirects", "0"),
        *("--request-timeout", "300", "--suppress-health-check", "all", "--no-color"),
    )
    assert code == 0, printed
    found = defaultdict(Counter)
    for method, path, status in served.answers:
        name = resolve(path.partition("?")[0]).url_name if path.startswith(ROOT) else "outside"
        found[method, name][status] += 1
    total = sum(found.values(), Counter())
    print(f"{role}, {phase}: {total.total()} requests, {dict(sorted(total.items()))}")
    print(*(f"{key}: {dict(found[key])}" for key in found if key[0] == "POST"), sep="\n")
    assert max(total) < 500
    return found


def assert_all_were_reached(found):
    """Every reading succeeded, and every post came at least as far as the study's rules."""
    reached = {key for key, statuses in found.items() if statuses.keys() & {200, 201, 202, 422}}
    described = operations(Client().get(f"{ROOT}schema/").json())
    wanted = {
        (method, resolve(re.sub("{.*?}", "1", path.replace("{key}", str(uuid4())))).url_name)
        for method, path in described
    }
    assert wanted - reached == set(), dict(found)


def test_schemathesis_finds_no_server_error(served, tmp_path):
    assert_all_were_reached(fuzz(served, tmp_path, "coordinator", "fuzzing", 10))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("role", "phase"),
    [("coordinator", "coverage"), ("coordinator", "fuzzing"), ("supervisor", "fuzzing")],
)
def test_schemathesis_at_length(served, tmp_path, role, phase):
    found = fuzz(served, tmp_path, role, phase, 50)
    assert found["POST", "submissions"][422] and found["GET", "report"][200]
    if (role, phase) == ("coordinator", "fuzzing"):
        assert_all_were_reached(found)
