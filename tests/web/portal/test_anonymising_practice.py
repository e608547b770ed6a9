"""Anonymising reaches what was written in the practice round."""

from accounts.models import User
from portal.administration.anonymising import anonymise
from ringtrial.audit_chain import link_hash
from studies import audit
from submissions.actions.practice_tries import ask_for_another_try
from tests.web.factories import make_study, person
from tests.web.submissions.practice import attempt, by, editions, plan, send


def test_a_name_and_an_address_leave_remarks_notes_mail_and_the_trail(mailing):
    cast = make_study(collecting=False)
    leaving, laboratory = cast.supervisor("1"), cast.laboratory("1")
    plan(cast)
    send(cast, "12")
    attempt(cast, "1", "700", remark=f"Ask {leaving.name.upper()}, or {leaving.email}.")
    attempt(cast, "2", "710", remark="A new column.")
    ask_for_another_try(**by(cast), editions=editions(cast, "12"), note=f"{leaving.name} knows.")
    User.objects.filter(pk=person("Administrator").pk).update(is_administrator=True)

    anonymise(actor=person("Administrator"), person=leaving)

    assert laboratory.practice_tries.get().remark == "Ask (erased), or (erased)."
    assert cast.laboratory("2").practice_verdicts.get().note == "(erased) knows."
    kept = str(
        list(cast.study.events.values("secrets")) + list(cast.study.letters.values("mail__body"))
    )
    assert "A new column." in kept and leaving.name.lower() not in kept.lower()
    assert all(link_hash(link) == link["hash"] for link in audit.chain(cast.study))
