"""A laboratory that never joins gets its mail, and no page says that mail went which did not."""

import re
from datetime import timedelta
from urllib.parse import unquote

import pytest
from django.utils import timezone

from accounts.exceptions import Refused
from accounts.models import User
from jobs.mail.delivery import SECRET, site_link
from jobs.models import Mail
from portal.administration.anonymising import anonymise
from portal.collection.reminders import remind_now, remind_those_due
from studies import emails
from studies.actions import invitations
from studies.actions.collection import open_collection
from studies.actions.outbox import announce, send_again
from studies.actions.samples import replace_sample
from studies.models import Role
from studies.recipients import addresses_of, recipients_of
from submissions.actions import queries
from submissions.actions.closing import reopen_for
from tests.web.factories import make_study, person, run_jobs, signed_in
from tests.web.submissions.lab import Lab, close

ADDRESS = "anna@example.org"
RESULTS = [{"level": "1", "replicate": "1", "value": "1.0"}]


def invite(cast, code="1", address=ADDRESS, **more):
    who = {"actor": cast.coordinator, "study": cast.study, "laboratory": cast.laboratory(code)}
    more = {"by_mail": False} | more
    return invitations.invite(**who, email=address, role=Role.SUPERVISOR, **more).invitation


def ask(cast, text="Please check."):
    cell = {"measurand": cast.study.measurands.get(), "level": cast.study.levels.first()}
    return queries.ask(actor=cast.statistician, laboratory=cast.laboratory("1"), text=text, **cell)


def link_in(body):
    """Return the token and the page that follows."""
    token, page = re.search(r"/invitations/([\w-]+)/\?next=(\S+)", body).groups()
    return token, unquote(page)


def write(cast, body="News"):
    return emails.write_to_supervisors(cast.laboratory("1"), subject="News", body=body, kind="news")


def test_supervisors_get_the_mail_and_until_one_joins_those_invited():
    cast = make_study(codes="123456")
    invite(cast, "1", "second@example.org")
    cast.supervisor("1")
    invite(cast, "2", "expired@example.org")
    cast.study.invitations.update(expires_at=timezone.now())
    invitations.revoke(actor=cast.coordinator, invitation=invite(cast, "3", "wrong@example.org"))
    cast.study.laboratories.filter(code="4").update(contact="listed@example.org")
    invite(cast, "5", person("Gone").email)
    User.objects.filter(name="Gone").update(is_active=False)
    found = addresses_of(recipients_of(list(cast.study.laboratories.all())))
    assert found == ["secret-supervisor-1@example.org", "expired@example.org"]


def test_every_letter_has_a_link_that_lets_them_join_and_leads_to_its_page(mailing, mailoutbox):
    cast = make_study(collecting=False)
    invitation, by = invite(cast), {"actor": cast.coordinator}
    cast.study.invitations.update(expires_at=timezone.now())
    open_collection(**by, study=cast.study)
    announce(**by, study=cast.study, subject="News", text="Keep them cold.")
    remind_now(**by, study=cast.study)
    replace_sample(**by, sample=cast.laboratory("1").samples.first(), reason="Broken.")
    lab = Lab(cast, user=cast.coordinator)
    lab.type("1.10", "1.20", "2.10", "2.20")
    lab.submit()
    query = ask(cast)
    close(cast)
    reopen_for(**by, laboratory=cast.laboratory("1"), reason="A slip.")
    run_jobs()

    tokens, pages = zip(*(link_in(mail.body) for mail in mailoutbox), strict=True)
    ends = ["", "", "results/1/", "", "results/1/versions/1/", f"queries/{query.pk}/", "results/1/"]
    assert list(pages) == [cast.url(end) for end in ends]
    stored = str(list(Mail.objects.values_list())) + str(list(cast.study.letters.values_list()))
    assert len(set(tokens)) == 7 and not any(token in stored for token in tokens)
    with pytest.raises(Refused, match="expired"):  # The copied link has not come back to life.
        invitations.require_open(cast.study.invitations.get(pk=invitation.pk))
    for token in tokens:
        invitations.require_open(invitations.find_invitation(token))

    first = invitations.find_invitation(tokens[0])
    member = invitations.accept_as_newcomer(invitation=first, name="Anna", password=None)
    assert member.laboratory.code == "1" and User.objects.get(email=ADDRESS).verified_at
    assert all(invitations.find_invitation(token).accepted_at for token in tokens)
    assert cast.study.invitations.get(pk=invitation.pk).mail is None


def test_a_copied_link_needs_a_password(cast):
    with pytest.raises(Refused, match="password"):
        invitations.accept_as_newcomer(invitation=invite(cast), name="Anna", password=None)


def test_a_letters_link_outlives_a_new_invitation_but_not_a_revocation(cast, mailing, mailoutbox):
    invite(cast)
    write(cast)
    run_jobs()
    token, _ = link_in(mailoutbox[0].body)
    newer = invite(cast)
    invitations.require_open(invitations.find_invitation(token))
    write(cast)
    invitations.revoke(actor=cast.coordinator, invitation=newer)
    assert write(cast) == []
    run_jobs()
    assert len(mailoutbox) == 1
    with pytest.raises(Refused, match="withdrawn"):
        invitations.require_open(invitations.find_invitation(token))


def test_a_letters_link_works_for_30_days(cast, mailing, mailoutbox):
    invite(cast)
    write(cast)
    run_jobs()
    token, _ = link_in(mailoutbox[0].body)
    for days, expired in ((29, False), (30, True)):
        Mail.objects.update(created_at=timezone.now() - timedelta(days=days))
        assert invitations.find_invitation(token).expired == expired


def test_typed_words_cannot_put_the_secret_into_another_address(cast, mailing, mailoutbox):
    invite(cast)
    cast.report("1", RESULTS)
    text = f"See https://other.example/?a={SECRET} and https://other.example/?b={site_link('/')}"
    ask(cast, text)
    run_jobs()
    assert text in mailoutbox[0].body and mailoutbox[0].body.count("/invitations/") == 1


def test_a_failed_letter_goes_again_with_a_link_that_works(cast, relay, workers):
    invite(cast)
    write(cast, f"Read {site_link(cast.url('queries/'))}.")
    relay.refusal = "550 5.1.1 No such user"
    workers.run(seconds=40)
    page = signed_in(cast.coordinator).get(cast.url("messages/write/")).text
    assert f"the last mail to {ADDRESS} failed" in page
    relay.refusal = ""
    workers.run(days=40, step=timedelta(days=10))
    assert send_again(actor=cast.coordinator, study=cast.study).count == 1
    workers.run(minutes=1)
    (message,) = relay.messages
    token, page = link_in(message.get_content())
    invitations.require_open(invitations.find_invitation(token))
    assert page == cast.url("queries/.")  # The full stop ends the sentence, as it did.
    assert "the last mail" not in signed_in(cast.coordinator).get(cast.url("messages/write/")).text


def test_a_query_says_what_became_of_its_mail_and_the_statistician_learns_no_more(
    cast, relay, workers
):
    cast.report("1", RESULTS)
    statistician, coordinator = signed_in(cast.statistician), signed_in(cast.coordinator)
    typed = {"laboratory": "1", "measurand": "Content", "level": "1", "text": "Please check."}
    asked = statistician.post(cast.url("queries/new/"), typed, follow=True)
    page = asked.wsgi_request.path
    assert "no mail has gone to laboratory 1" in asked.text

    def state():
        texts = [statistician.get(each).text for each in (page, cast.url("queries/"))]
        assert not re.search("Secret Works|anna|ana@|invited|550", " ".join(texts))
        (tag,) = {re.search("No mail sent|Mail waiting|Mail sent", text)[0] for text in texts}
        assert ("Follow up a query" in coordinator.get(cast.url()).text) == (tag == "No mail sent")
        return tag

    assert state() == "No mail sent"
    assert "Nobody at Secret Works 1 is invited" in coordinator.get(page).text
    mistyped = invite(cast, address="ana@example.org")
    assert statistician.post(page, {"do": "mail"}).status_code == 403
    for _ in range(2):
        coordinator.post(page, {"do": "mail"})
    assert state() == "Mail waiting" and cast.study.letters.count() == 1
    relay.refusal = "550 5.1.1 No such user"
    workers.run(seconds=40)
    assert state() == "No mail sent" and "No such user" in coordinator.get(page).text
    relay.refusal = ""
    coordinator.post(page, {"do": "mail"})
    workers.run(seconds=40)
    assert state() == "Mail sent"
    invitations.revoke(actor=cast.coordinator, invitation=mistyped)
    assert state() == "No mail sent"


def test_an_extension_that_outlasts_collection_is_still_reminded(cast, mailing):
    for code in "12":
        invite(cast, code, f"{code}@example.org")
    close(cast)
    cast.study.laboratories.update(own_deadline=timezone.now() + timedelta(days=1))
    cast.study.laboratories.filter(code="1").update(reopened=True)
    remind_those_due()
    assert list(Mail.objects.values_list("to", flat=True)) == ["1@example.org"]


def test_anonymising_reaches_an_invitations_note(cast, mailing):
    invite(cast, by_mail=True, note="Panel Member 1 gave me your name.")
    administrator = person("Administrator")
    User.objects.filter(pk=administrator.pk).update(is_administrator=True)
    administrator.refresh_from_db()
    anonymise(actor=administrator, person=cast.panel[0])
    note = cast.study.letters.get().note
    assert "Panel Member" not in note and note.endswith("gave me your name.")
