import json

import pytest
from django.db import transaction

from ringtrial.audit_chain import first_break
from studies import audit
from studies.models import AuditEvent


def test_a_study_starts_an_unbroken_chain_with_no_name_in_it(cast):
    cast.supervisor("2")
    chain = audit.chain(cast.study)
    assert [link["action"] for link in chain][:2] == ["study.created", "laboratories.added"]
    assert chain[-1]["actor"] == "the supervisor of laboratory 2"
    assert first_break(chain) is None
    assert "Secret" not in json.dumps(chain)
    assert "example.org" not in json.dumps(chain)


@pytest.mark.parametrize(
    "change", [{"action": "other"}, {"after": {}}, {"actor_label": "nobody"}, {"previous": ""}]
)
def test_a_changed_event_breaks_the_chain_there(cast, change):
    cast.study.events.filter(number=3).update(**change)
    assert first_break(audit.chain(cast.study)) == 3


def test_a_removed_event_breaks_the_chain(cast):
    cast.study.events.filter(number=2).delete()
    assert first_break(audit.chain(cast.study)) == 2


def test_private_text_can_be_read_and_erased_without_breaking_the_chain(cast):
    with transaction.atomic():
        event = audit.record(cast.study, None, "note", reason="Spilt by Secret Works")
    assert audit.reveal(event, event.reason) == "Spilt by Secret Works"
    cast.study.events.update(secrets={})
    event = AuditEvent.objects.get(pk=event.pk)
    assert audit.reveal(event, event.reason) == audit.ERASED
    assert first_break(audit.chain(cast.study)) is None


def test_an_event_cannot_be_saved_again(cast):
    with pytest.raises(TypeError, match="never changes"):
        cast.study.events.first().save()
