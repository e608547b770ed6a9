"""Writing to one laboratory, and the offer to tell laboratories of a change."""

from datetime import UTC, datetime

import pytest

from studies.actions.laboratories import withdraw_laboratory
from studies.undelivered_mail import why_outdated
from tests.web.factories import make_study

pytestmark = pytest.mark.usefixtures("mailing")


@pytest.fixture
def cast():
    """Laboratory 2 has an extension, 3 has left, and at 4 nobody is invited."""
    cast = make_study(codes="1234")
    for code in "123":
        cast.supervisor(code)
    cast.study.laboratories.filter(code="2").update(own_deadline=datetime(2040, 6, 1, tzinfo=UTC))
    withdraw_laboratory(actor=cast.coordinator, laboratory=cast.laboratory("3"), reason="Asked.")
    return cast


def move_deadline(cast, coordinator, day="2040-03-08"):
    form = {"day": day, "time": "16:00", "time_zone": "UTC"}
    return coordinator.post(cast.url("plan/deadline/"), form, follow=True)


def send(coordinator, offer, **edits):
    address = offer.wsgi_request.get_full_path()
    return coordinator.post(address, offer.context["form"].initial | edits, follow=True)


def written(cast):
    return list(cast.study.letters.order_by("pk").values_list("laboratory__code", "mail__body"))


def test_a_moved_deadline_is_offered_to_those_whose_deadline_it_is(cast, coordinator):
    offer = move_deadline(cast, coordinator)
    assert "Secret Works 4</a>: nobody is invited" in offer.text and written(cast) == []
    assert f'href="{cast.url("plan/")}">Do not send it' in offer.text
    text = offer.context["form"].initial["text"]
    assert "New deadline: Thu 8 Mar 2040, 16:00 (UTC)\nOld deadline: Thu 1 Mar 2040" in text
    done = send(coordinator, offer, text=f"{text} Sorry.")
    send(coordinator, offer, text=f"{text} Sorry.")
    assert done.wsgi_request.path == cast.url("plan/")
    assert "No mail goes to Secret Works 4" in done.text
    ((code, body),) = written(cast)
    assert code == "1" and body.startswith(f"{text} Sorry.")
    assert move_deadline(cast, coordinator).wsgi_request.path == cast.url("plan/")  # no change


def test_a_deadline_that_has_moved_again_is_not_announced(cast, coordinator):
    offer = move_deadline(cast, coordinator)
    send(coordinator, offer)
    mail = cast.study.letters.get().mail
    assert why_outdated(mail) == ""
    stale = move_deadline(cast, coordinator, "2040-03-09")
    assert why_outdated(mail) == "The deadline has changed."
    move_deadline(cast, coordinator, "2040-03-10")
    assert "no longer true" in send(coordinator, stale).text and len(written(cast)) == 1


@pytest.mark.parametrize(
    ("day", "words"),
    [
        ("2040-07-01", "has more time for its results.\n\nNew deadline: Sun 1 Jul 2040, 16:00"),
        ("", "no longer has a deadline of its own.\n\nNew deadline: Thu 1 Mar 2040, 16:00"),
    ],
)
def test_an_extension_is_offered_to_that_laboratory_alone(cast, coordinator, day, words):
    form = {"do": "save", "name": "Secret Works 2", "code": "2", "day": day, "time": "16:00"}
    page = cast.url(f"participants/laboratories/{cast.laboratory('2').pk}/")
    send(coordinator, coordinator.post(page, form, follow=True))
    ((code, body),) = written(cast)
    assert code == "2" and words in body


def test_changed_instructions_are_offered_with_a_link_to_them(cast, coordinator):
    page, form = cast.url("plan/instructions/edit/"), {"text": "Dry it first."}
    send(coordinator, coordinator.post(page, form, follow=True))
    assert [code for code, _ in written(cast)] == ["1", "2"]
    assert all(f"/results/{code}/instructions/" in body for code, body in written(cast))
    assert coordinator.post(page, form).url == cast.url("plan/instructions/")


def test_without_a_mail_server_the_offer_is_to_copy(cast, coordinator, settings):
    settings.SENDS_MAIL = False
    offer = move_deadline(cast, coordinator)
    assert list(offer.context["page"]) == ["secret-supervisor-1@example.org"]
    assert "Copy the text" in offer.text and "Send the message" not in offer.text
    assert "in the outbox" not in send(coordinator, offer).text


def test_one_laboratory_is_written_to_alone(cast, coordinator):
    own = coordinator.get(cast.url(f"participants/laboratories/{cast.laboratory('2').pk}/"))
    page = cast.url("messages/write/?laboratory=2")
    assert page in own.text
    assert "It goes to Secret Works 2, at secret-supervisor-2@" in coordinator.get(page).text
    form = {"subject": "Your parcel", "text": "Dear Secret Works 2, it left today."}
    for code in "49":
        kept = coordinator.post(page, form | {"laboratory": code}).text
        assert "There is a problem" in kept and form["text"] in kept
    coordinator.post(page, form | {"laboratory": "2"})
    assert [code for code, _ in written(cast)] == ["2"]
    assert "Wrote to one or more" in coordinator.get(cast.url("audit/?laboratory=2")).text
