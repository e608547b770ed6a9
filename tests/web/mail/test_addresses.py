"""Mail goes to the domain that was typed, and two mailboxes are never one account."""

import pytest

from accounts.actions.users import create_user, find_account
from accounts.exceptions import Refused
from accounts.forms import AdministratorForm, CoordinatorForm
from jobs.mail import delivery
from jobs.mail.addresses import InvalidAddress, normalise
from jobs.models import Mail
from studies.validators import clean_address
from tests.web.factories import PASSWORD, run_jobs, signed_in

SHARP = "xn--strae-oqa.example"  # straße.example


def account(address):
    return create_user(email=address, name="Anna", password=PASSWORD, verified=True)


@pytest.mark.parametrize(
    ("typed", "sent"),
    [
        ("straße.example", SHARP),
        ("STRAẞE.example", SHARP),
        ("strasse.example", "strasse.example"),
        ("βόλος.example", "xn--nxasmm1c.example"),  # IDNA 2003 gives xn--nxasmq6b
        ("Mu\u0308ller.example", "xn--mller-kva.example"),
        ("ශ්\u200dරී.example", "xn--10cl1a0b660p.example"),
        ("ΟΔΟΣ-1.example", "xn---1-k9b7bby.example"),
        ("ab--cd.example", "ab--cd.example"),
    ],
)
def test_an_invitation_goes_to_the_domain_that_was_typed(cast, relay, typed, sent):
    form = {"people-email": f"Anna <anna@{typed}>"}
    signed_in(cast.coordinator).post(cast.url("participants/invite/panel/"), form)
    run_jobs()
    assert relay.envelopes[0].rcpt_tos == [f"anna@{sent}"] == [relay.messages[0]["To"]]


@pytest.mark.parametrize("name", ["$Ringtrial", "Prüfstelle für Ringversuche, Süd " * 3 + "e. V."])
def test_the_sender_and_the_reply_address_keep_their_domains(smtp, connect, name):
    connect(smtp.url, EMAIL_FROM=f'"{name}" <office@straße.example>')
    delivery.send(to="a@example.org", reply_to="anna@straße.example", subject="Hello", body="")
    run_jobs()
    (sender,) = smtp.messages[0]["From"].addresses
    assert sender.addr_spec == smtp.envelopes[0].mail_from == f"office@{SHARP}"
    assert sender.display_name.replace(" ", "") == name.replace(" ", "")
    assert smtp.messages[0]["Reply-To"] == f"anna@{SHARP}"


@pytest.mark.parametrize(
    ("address", "said"),
    [
        ("jörg@example.org", "before the @"),
        ("ſam@example.org", "before the @"),  # Django's validator takes it for an s.
        ("=?utf-8?q?boss?=@example.org", "before the @"),
        ("anna@a\u200db.example", "after the @"),
        ("anna@☃.example", "after the @"),
    ],
)
def test_an_address_that_cannot_be_carried_is_refused_and_never_altered(
    relay, workers, address, said
):
    for form in (AdministratorForm, CoordinatorForm):
        assert said in form({"email": address}).errors["email"][0]
    with pytest.raises(Refused, match=said):
        clean_address(address, field="email")
    delivery.send(to=address, subject="To one that was stored earlier", body="")
    delivery.send(to="a@example.org", reply_to=address, subject="From one", body="")
    workers.run(minutes=1)
    stored = Mail.objects.get(to=address)
    assert stored.failed and said in stored.reason
    assert [(message["To"], message["Reply-To"]) for message in relay.messages] == [
        ("a@example.org", None)
    ]


def test_a_joiner_that_belongs_to_the_domain_is_kept(relay):
    """IDNA 2003 drops it, which gives xn--10cl1a0b."""
    delivery.send(to=normalise("anna@ශ්\u200dරී.example"), subject="Hello", body="")
    run_jobs()
    assert relay.envelopes[0].rcpt_tos == ["anna@xn--10cl1a0b660p.example"]


def test_capitals_fold_as_the_domain_name_system_folds_them():
    assert normalise("A@ΟΔΟΣ-1.example") == "a@οδοσ-1.example" != normalise("a@οδος-1.example")
    with pytest.raises(InvalidAddress):
        normalise("\N{KELVIN SIGN}im@example.org")  # whose lower case is Kim's address


@pytest.mark.parametrize("stored", ["straße.example", SHARP])
@pytest.mark.parametrize("typed", ["Straße.example", SHARP])
def test_either_spelling_reaches_one_account_and_not_its_neighbour(client, relay, stored, typed):
    account("anna@strasse.example")
    anna = account(f"anna@{stored}")
    client.post("/accounts/password/reset/", {"email": f"anna@{typed}"})
    run_jobs()
    assert [envelope.rcpt_tos for envelope in relay.envelopes] == [[f"anna@{SHARP}"]]
    client.post("/accounts/login/", {"login": f"anna@{typed}", "password": PASSWORD})
    assert client.session["_auth_user_id"] == str(anna.pk)
    form = CoordinatorForm({"name": "Anna", "email": f"anna@{typed}"})
    assert form.is_valid() and form.cleaned_data["email"] == anna.email
    assert clean_address(f"anna@{typed}", field="email") == anna.email
    assert find_account(f"anna@{typed}") == anna


def test_an_account_whose_address_is_now_refused_can_still_sign_in(client):
    anna = account("anna@☃.example")
    client.post("/accounts/login/", {"login": anna.email, "password": PASSWORD})
    assert client.session["_auth_user_id"] == str(anna.pk)


@pytest.mark.parametrize("page", ["/accounts/login/", "/accounts/password/reset/"])
def test_no_browser_is_invited_to_rewrite_an_address(client, mailing, page):
    text = client.get(page).text
    assert 'inputmode="email"' in text and 'type="email"' not in text
