import re
from datetime import UTC, datetime

import pytest

from accounts.exceptions import Refused
from studies import audit
from studies.actions import laboratories
from studies.actions.laboratories import NewLaboratory, add_laboratories
from studies.actions.members import end_membership, take_role
from studies.models import Role, State, Study
from submissions.current_results import current_submissions
from tests.web.factories import person, signed_in
from tests.web.studies.forms import ONE_RESULT, confirm, table, words


def links_on(response):
    return re.findall(r'readonly value="(http[^"]+)"', response.text)


def page_of(cast, code, rest=""):
    return cast.url(f"participants/laboratories/{cast.laboratory(code).pk}/{rest}")


def test_pasted_laboratories_keep_their_order_and_stay_out_of_the_chain(cast, coordinator):
    rows = [("Zinc Works", "Z Person <Z@example.org>", ""), ("Alum Works", "", "K7")]
    form = table("laboratories", "name contact code", *rows)
    coordinator.post(cast.url("participants/add/"), form)
    assert "twice" in coordinator.post(cast.url("participants/add/"), form).text
    zinc, alum = cast.study.laboratories.all()[3:]
    assert (zinc.name, zinc.contact, alum.code) == ("Zinc Works", "z@example.org", "K7")
    assert zinc.code.isdecimal() and zinc.samples.count() == 2
    assert "Works" not in str(audit.chain(cast.study))


@pytest.mark.parametrize(
    ("new", "error"),
    [
        ([NewLaboratory("A", "1")], "code 1 is given twice"),
        ([NewLaboratory("A", "a/b")], "cannot be a code"),
        ([NewLaboratory("A", contact="nobody")], "not an e-mail address"),
        ([NewLaboratory(str(n)) for n in range(1998)], "at most 2,000 laboratories"),
    ],
)
def test_faulty_laboratories_add_none(cast, new, error):
    with pytest.raises(Refused, match=error):
        add_laboratories(actor=cast.coordinator, study=cast.study, laboratories=new)
    assert cast.study.laboratories.count() == 3


def test_a_laboratory_added_after_closing_may_still_submit(cast):
    Study.objects.update(state=State.ANALYSIS)
    new = [NewLaboratory("Late")]
    (late,) = add_laboratories(actor=cast.coordinator, study=cast.study, laboratories=new)
    assert late.reopened and late.samples.count() == 2


def test_codes_change_only_before_results_but_a_deadline_always(cast, coordinator):
    confirm(coordinator, coordinator.post(cast.url("participants/"), {"do": "redraw"}))
    first, second, _ = codes = [laboratory.code for laboratory in cast.study.laboratories.all()]
    assert len(set(codes) - set("123")) == 3
    form = {"do": "save", "name": "Renamed", "time": "12:00"}
    confirm(coordinator, coordinator.post(page_of(cast, first), form | {"code": "A"}))
    cast.report(second, ONE_RESULT)
    assert "cannot change" in coordinator.post(page_of(cast, "A"), form | {"code": "B"}).text
    with pytest.raises(Refused, match="cannot change"):
        laboratories.redraw_codes(actor=cast.coordinator, study=cast.study)
    coordinator.post(page_of(cast, "A"), form | {"code": "A", "day": "2041-02-03"})
    assert cast.laboratory("A").deadline == datetime(2041, 2, 3, 12, tzinfo=UTC)


def test_withdrawing_takes_results_out_and_reinstating_brings_them_back(cast, coordinator):
    cast.report("1", ONE_RESULT)
    with pytest.raises(Refused, match="Only the coordinator"):
        laboratories.answer_enlistment(
            actor=cast.supervisor("1"), laboratory=cast.laboratory("1"), takes_part=False
        )
    assert "Say why" in coordinator.post(page_of(cast, "1"), {"do": "withdraw"}).text
    coordinator.post(page_of(cast, "1"), {"do": "withdraw", "reason": "Wrong method"})
    assert current_submissions(cast.study).count() == 0
    coordinator.post(page_of(cast, "1"), {"do": "reinstate"})
    assert current_submissions(cast.study).count() == 1
    refused = coordinator.post(page_of(cast, "1"), {"do": "remove"}, follow=True)
    assert "Withdraw it instead" in refused.text
    confirm(coordinator, coordinator.post(page_of(cast, "2"), {"do": "remove"}))
    assert [laboratory.code for laboratory in cast.study.laboratories.all()] == ["1", "3"]


def test_a_laboratory_that_changes_its_mind_gets_samples(draft, coordinator):
    who = {"actor": draft.supervisor("1"), "laboratory": draft.laboratory("1")}
    laboratories.answer_enlistment(**who, takes_part=False)
    coordinator.post(draft.url("plan/open/"))
    assert who["laboratory"].samples.count() == 0
    laboratories.answer_enlistment(**who, takes_part=True)
    assert who["laboratory"].samples.count() == 2


def test_one_person_supervises_two_and_a_reload_spoils_no_link(cast, coordinator):
    both = person("Both")
    rows = [(cast.laboratory(code).pk, both.email) for code in "12"]
    address, form = cast.url("participants/invite/supervisor/"), table("people", "id email", *rows)
    links = links_on(coordinator.post(address, form))
    assert "already been invited" in coordinator.post(address, form).text
    for link in links:
        signed_in(both).post(link)
    assert [member.laboratory.code for member in both.memberships.all()] == ["1", "2"]


def test_resending_and_revoking_end_the_old_link(cast, coordinator, client):
    form = table("people", "email", ["new@example.org"])
    (first,) = links_on(coordinator.post(cast.url("participants/invite/panel/"), form))

    def latest():
        return cast.url(f"participants/invitations/{cast.study.invitations.last().pk}/")

    address = latest()
    (second,) = links_on(coordinator.post(address, {"do": "resend"}))
    assert links_on(coordinator.post(address, {"do": "resend"})) == []
    assert (client.get(first).status_code, client.get(second).status_code) == (410, 200)
    coordinator.post(latest(), {"do": "revoke"})
    assert client.get(second).status_code == 410


def test_a_replaced_supervisor_is_out_at_once(cast, coordinator):
    old, new = cast.supervisor("1"), person("Successor")
    form = table("people", "id email", (cast.laboratory("1").pk, new.email)) | {"replace": "on"}
    (link,) = links_on(coordinator.post(page_of(cast, "1", "invite/"), form))
    assert signed_in(old).get(cast.url()).status_code == 404
    signed_in(new).post(link)
    assert cast.supervisor("1") == new


def despite_warnings(client, address, form, warning):
    """The first post only warns. Return the answer to the second."""
    page = client.post(address, form)
    assert warning in words(page) and links_on(page) == []
    seen = re.findall(r'name="seen" value="([^"]+)"', words(page))
    return client.post(address, form | {"seen": seen}, follow=True)


def test_the_coordinator_is_warned_before_a_supervisor_sees_other_results(cast, coordinator):
    form = table("people", "email", [cast.supervisor("1").email])
    address = cast.url("participants/invite/statistician/")
    assert (
        len(links_on(despite_warnings(coordinator, address, form, "other laboratories' results")))
        == 1
    )
    page = despite_warnings(
        coordinator, page_of(cast, "2", "take/"), {}, "other laboratories' results"
    )
    assert "coordinator@example.org is both a supervisor and a coordinator" in page.text


def test_the_coordinator_is_warned_of_a_confined_account(cast, draft, coordinator):
    confined = draft.join(person("Unproven", verified=False), Role.PANEL)
    form = table("people", "email", [confined.email])
    page = despite_warnings(
        coordinator, cast.url("participants/invite/panel/"), form, "confined to another"
    )
    assert len(links_on(page)) == 1


def test_roles_are_taken_once_and_the_last_coordinator_stays(cast):
    who = {"actor": cast.coordinator, "study": cast.study}
    panel = take_role(**who, role=Role.PANEL)
    assert take_role(**who, role=Role.PANEL) == panel
    with pytest.raises(Refused, match="needs a laboratory"):
        take_role(**who, role=Role.SUPERVISOR)
    own = take_role(**who, role=Role.COORDINATOR)
    with pytest.raises(Refused, match="needs a coordinator"):
        end_membership(actor=cast.coordinator, membership=own)
    cast.join(person("Successor"), Role.COORDINATOR)
    end_membership(actor=cast.coordinator, membership=own)
    assert cast.study.memberships.current().get(user=cast.coordinator) == panel


def test_a_search_finds_a_name_in_any_case(cast, coordinator):
    add_laboratories(
        actor=cast.coordinator, study=cast.study, laboratories=[NewLaboratory("École")]
    )
    page = coordinator.get(cast.url("participants/"), {"search": "école"}).context["page"]
    assert [laboratory.name for laboratory in page] == ["École"]
