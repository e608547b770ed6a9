import re
from smtplib import SMTPRecipientsRefused

import pytest
from django.core.mail import EmailMessage

from jobs.lifecycle import perform
from jobs.models import Job
from studies import emails
from studies.actions.laboratories import withdraw_laboratory
from studies.actions.questions import ask, questions_for
from studies.models import Role
from tests.web.factories import run_jobs
from tests.web.studies.forms import table, words

LETTER = {"subject": "Subject", "body": "Body", "kind": "reminder"}


def test_without_a_mail_server_nothing_is_written_and_the_outbox_says_so(cast, coordinator):
    assert emails.write(cast.study, to="a@example.org", **LETTER) is None
    assert "sends no mail" in coordinator.get(cast.url("messages/outbox/")).text


def test_an_occasion_reaches_each_person_once(cast, mailing, mailoutbox):
    for _ in range(2):
        emails.write_to_role(cast.study, Role.PANEL, **LETTER, once="week 1")
    run_jobs()
    assert [mail.to for mail in mailoutbox] == [[member.email] for member in cast.panel]
    assert mailoutbox[0].reply_to == [cast.coordinator.email]


def test_the_preview_is_what_goes_and_the_link_is_never_shown(
    cast, coordinator, mailing, mailoutbox
):
    address = cast.url("participants/invite/panel/")
    form = table("people", "email", ["new@example.org"]) | {"note": "As we agreed & planned."}
    preview = words(coordinator.post(address, form, headers={"HX-Request": "true"}))
    assert not cast.study.letters.exists()
    coordinator.post(address, form)
    run_jobs()
    (mail,) = mailoutbox
    link = re.search(r"http\S+", mail.body)[0]
    assert form["note"] in mail.body
    assert " ".join(mail.body.replace(link, "[personal link]").split()) in preview
    kept = coordinator.get(cast.url(f"messages/outbox/{cast.study.letters.get().pk}/")).text
    assert "As we agreed" in kept and link not in kept


@pytest.mark.parametrize("revoked", [False, True])
def test_a_refusal_is_shown_and_can_be_tried_again(
    cast, coordinator, mailing, mailoutbox, monkeypatch, revoked
):
    def refuse(message):
        raise SMTPRecipientsRefused({message.to[0]: (550, b"No such user")})

    coordinator.post(cast.url("participants/invite/panel/"), {"people-email": "new@example.org"})
    with monkeypatch.context() as patch:
        patch.setattr(EmailMessage, "send", refuse)
        perform(Job.objects.get().pk)
    assert "550 No such user" in coordinator.get(cast.url("messages/outbox/?show=refused")).text
    assert "Look at the outbox" in coordinator.get(cast.url()).text
    if revoked:
        address = cast.url(f"participants/invitations/{cast.study.invitations.last().pk}/")
        coordinator.post(address, {"do": "revoke"})
    coordinator.post(cast.url(f"messages/outbox/{cast.study.letters.get().pk}/"))
    run_jobs()
    assert len(mailoutbox) == (not revoked)
    assert "Look at the outbox" not in coordinator.get(cast.url()).text


def test_an_answer_goes_to_one_or_without_the_askers_name_to_all(
    cast, coordinator, mailing, mailoutbox
):
    asker, other = cast.supervisor("1"), cast.supervisor("2")
    text = "May Secret Works 1 dry the sample?"
    question = ask(actor=asker, laboratory=cast.laboratory("1"), text=text)
    assert "Answer a question" in coordinator.get(cast.url()).text
    address = cast.url(f"messages/questions/{question.pk}/")
    coordinator.post(address, {"text": "No.", "shared_text": text})
    assert questions_for(cast.laboratory("2")) == []
    form = {"text": "No.", "to_all": "on"}
    assert (
        "Take out “Secret Works 1”" in coordinator.post(address, form | {"shared_text": text}).text
    )
    for _ in range(2):
        coordinator.post(address, form | {"shared_text": "May we dry it?"})
    (seen,) = questions_for(cast.laboratory("2"))
    assert (seen.text, seen.answer, seen.own) == ("May we dry it?", "No.", False)
    run_jobs()
    expected = [cast.coordinator, asker, asker, other]
    assert [mail.to for mail in mailoutbox] == [[each.email] for each in expected]
    assert "Secret" not in mailoutbox[-1].body


def test_opening_and_announcements_reach_those_who_take_part(
    draft, coordinator, mailing, mailoutbox
):
    staying, _ = draft.supervisor("1"), draft.supervisor("2")
    withdraw_laboratory(actor=draft.coordinator, laboratory=draft.laboratory("2"), reason="Asked")
    assert "The study is open" in coordinator.get(draft.url("plan/open/")).text
    for _ in range(2):
        coordinator.post(draft.url("plan/open/"))
        coordinator.post(draft.url("messages/write/"), {"subject": "More time", "text": "A week."})
    run_jobs()
    assert [(mail.to, mail.subject.split(":")[0]) for mail in mailoutbox] == [
        ([staying.email], "The study is open"),
        ([staying.email], "More time"),
    ]


@pytest.mark.parametrize("page", ["question", "announcement"])
def test_words_for_all_are_held_back_if_they_point_to_a_laboratory(
    cast, coordinator, mailing, page
):
    laboratory = cast.laboratory("2")
    laboratory.name = "Gamma GmbH"
    laboratory.save()
    code = laboratory.samples.first().code
    question = ask(actor=cast.supervisor("1"), laboratory=cast.laboratory("1"), text="Dry it?")
    address, form = {
        "question": (f"questions/{question.pk}/", {"to_all": "on", "shared_text": "Dry it?"}),
        "announcement": ("write/", {"subject": "Drying"}),
    }[page]
    form["text"] = f"Gamma found 10.71 for {code.lower()}."
    sent = cast.study.letters.exclude(kind="question")
    refused = coordinator.post(cast.url(f"messages/{address}"), form).text
    assert f"Take out “Gamma”, “{code}”" in refused and 'name="despite_names"' in refused
    assert not sent.exists()
    coordinator.post(cast.url(f"messages/{address}"), form | {"despite_names": "on"})
    assert sent.count() == 1
