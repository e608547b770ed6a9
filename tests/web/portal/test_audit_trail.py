import ast
from pathlib import Path

import pytest

from portal.audit_trail.wording import SENTENCES
from ringtrial.evidence.members import CERTIFIED, PRINTED
from tests.web.factories import signed_in

ROOT = Path(__file__).parents[3]
ROW = [{"level": "1", "replicate": "1", "value": "1.0"}]


@pytest.fixture
def found(cast):
    cast.supervisor("2")
    cast.report("1", ROW)
    cast.report("1", ROW, reason="A slip of the pen")
    client = signed_in(cast.coordinator)
    return lambda **filters: client.get(cast.url("audit/"), filters).context["entries"]


def test_the_coordinator_reads_names_and_reasons(found):
    newest = found()[0]
    assert (newest.who, newest.sentence, newest.reason) == (
        "Coordinator",
        "Submitted results",
        "A slip of the pen",
    )
    assert newest.changes[0] == ("Laboratory", None, "Secret Works 1 (1)")


def test_each_filter_narrows_the_trail(found):
    def actions(**filters):
        return [entry.event.action for entry in found(**filters)]

    assert actions(topic="Results") == ["results.submitted"] * 2
    assert actions(role="supervisor") == ["invitation.accepted"]
    assert actions(laboratory="2") == [
        "invitation.accepted",
        "invitation.issued",
        "laboratories.added",
    ]
    assert actions(text="SLIP") == ["results.submitted"]
    assert actions(topic="nonsense", page="x") == actions()


def test_a_broken_chain_is_announced(cast):
    cast.study.events.filter(number=2).update(action="other")
    assert "broken at event 2" in signed_in(cast.coordinator).get(cast.url("audit/")).text


def test_every_action_that_the_source_names_has_a_sentence():
    named = {
        argument.value
        for app in ("studies", "submissions", "analysis", "reports", "portal")
        for path in (ROOT / app).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "audit.record"
        for argument in node.args[2:3]
        if isinstance(argument, ast.Constant)
    }
    assert len(named) > 30
    assert (named | {PRINTED, CERTIFIED}) - set(SENTENCES) == set()
