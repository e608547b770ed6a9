"""Greeting the mail server, encrypting, and signing in."""

import hmac
import ssl
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from urllib.parse import quote

import pytest
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from config.environment.mail import check_mail_environment, mail_settings
from jobs.lifecycle import perform
from jobs.mail import delivery, smtp_errors
from jobs.models import Mail
from tests.services import Smtp, local_smtp

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data is deprecated")


def attempt():
    """Return why a message did not go, or ""."""
    letter = delivery.send(to="someone@example.org", subject="Hello", body="Hello")
    perform(letter.job_id)
    letter = Mail.objects.get(pk=letter.pk)
    assert letter.sent_at or letter.waiting
    return letter.reason


class Guarded(Smtp):
    account = (b"user", b"password")

    def check(self, server, session, envelope, mechanism, given):
        return AuthResult(success=tuple(given) == self.account, handled=False)

    async def auth_CRAM__MD5(self, server, arguments):
        user, password = self.account
        answer = await server.challenge_auth(b"<challenge>")
        digest = hmac.new(password, b"<challenge>", "md5").hexdigest().encode()
        return AuthResult(success=answer == user + b" " + digest, handled=False)

    async def handle_MAIL(self, server, session, *rest):
        if not session.authenticated:
            return "530 5.7.0 Authentication required"
        return await super().handle_MAIL(server, session, *rest)


def guarded(*offered):
    server = Guarded()
    others = {"PLAIN", "LOGIN", "CRAM-MD5"} - set(offered)
    return local_smtp(
        server, authenticator=server.check, auth_require_tls=False, auth_exclude_mechanism=others
    )


@pytest.mark.parametrize(
    ("host", "name"),
    [
        ("trials.example.org", "trials.example.org"),
        ("straße.example", "xn--strae-oqa.example"),
        ("127.0.0.1", "[127.0.0.1]"),
        ("::1", "[IPv6:::1]"),
    ],
)
def test_the_server_is_greeted_with_the_sites_host(smtp, connect, host, name):
    connect(smtp.url, host)
    assert attempt() == ""
    assert smtp.greetings == [name] and smtp.envelopes[0].mail_from == f"ringtrial@{name}"


@pytest.mark.parametrize("mechanism", ["PLAIN", "LOGIN", "CRAM-MD5"])
def test_any_user_name_and_password_is_taken(connect, mechanism):
    secrets = ["pässwörd€密🔑", "$HOME", "a+b c ", "100%", "a/b?c#d@e:[f]", "'\"\\\t", "℀", "007"]
    with guarded(mechanism) as server:
        for secret in [*secrets, "%41"]:
            user = secret.replace(":", "") + "@example.org"
            server.account = user.encode(), secret.encode()
            escaped = f"{quote(user, safe='')}:{quote(secret, safe='')}"
            for written in [escaped, f"{user}:{secret}"] if secret in secrets else [escaped]:
                connect(f"smtp://{written}@127.0.0.1:{server.port}")
                check_mail_environment()
                assert attempt() == "", written
        server.account = b"a:b", b"p\xe4ss"  # as a server that keeps Latin-1 has it
        connect(f"smtp://a%3Ab:p%E4ss@127.0.0.1:{server.port}")
        assert attempt() == ""


@pytest.mark.parametrize(
    ("offered", "cause"),
    [(["PLAIN", "LOGIN", "CRAM-MD5"], smtp_errors.SIGN_IN), ([], smtp_errors.NO_PASSWORDS)],
)
def test_a_sign_in_that_fails_is_told_without_the_password(connect, caplog, offered, cause):
    with guarded(*offered) as server:
        connect(f"smtp://user:hunter2@127.0.0.1:{server.port}")
        reason = attempt()
    ours = [record.getMessage() for record in caplog.records if record.name.startswith("jobs")]
    assert reason.startswith(cause.sentence) and ours and "hunter2" not in f"{reason} {ours}"


@pytest.fixture
def certificate(tmp_path):
    """A server's context, and the file by which to trust it."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=relay")
    address = x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))])
    day, pem = timedelta(days=1), serialization.Encoding.PEM
    made = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    (path := tmp_path / "relay.pem").write_bytes(
        made.add_extension(address, critical=False).sign(key, hashes.SHA256()).public_bytes(pem)
        + key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path)
    return context, str(path)


@pytest.mark.parametrize(("scheme", "option"), [("tls", "tls_context"), ("ssl", "ssl_context")])
@pytest.mark.parametrize("trusted", [True, False])
def test_the_servers_certificate_is_checked(connect, certificate, scheme, option, trusted):
    context, path = certificate
    with local_smtp(**{option: context}) as server:
        trust = {"SSL_CERT_FILE": path} if trusted else {}
        connect(f"smtp+{scheme}://127.0.0.1:{server.port}", **trust)
        reason = attempt()
    assert len(server.messages) == trusted
    assert reason.partition(" (")[0] == ("" if trusted else smtp_errors.CERTIFICATE.sentence)


@pytest.mark.parametrize(
    "url",
    ["smtp+tls://{}", "smtp+ssl://{}", "smtp://{}?EMAIL_USE_TLS=True"],
)
def test_nothing_goes_in_the_clear_where_encryption_was_asked_for(smtp, connect, url):
    connect(url.format(f"127.0.0.1:{smtp.port}"))
    assert attempt().startswith(smtp_errors.ENCRYPTION.sentence) and smtp.messages == []


@pytest.mark.parametrize(
    ("url", "host", "port"),
    [
        ("smtp+tls://u:p@Mail.Straße.example", "mail.xn--strae-oqa.example", 587),
        ("smtp+ssl://[::1]", "::1", 465),
        ("smtp://[::1]:2525/", "::1", 2525),
        ("smtp://mail_relay", "mail_relay", 25),
    ],
)
def test_the_server_is_the_one_that_was_typed(monkeypatch, url, host, port):
    monkeypatch.setenv("EMAIL_URL", url)
    found = mail_settings("localhost")
    assert (found["EMAIL_HOST"], found["EMAIL_PORT"]) == (host, port)


@pytest.mark.parametrize(
    ("name", "value", "said"),
    [
        ("EMAIL_URL", "smtp://user:hunter2", "must look like"),
        ("EMAIL_URL", "smtp://user:hunter2@mail..example", "must look like"),
        ("EMAIL_FROM", "Büro <büro@example.org>", "before the @"),
        ("EMAIL_FROM", "office@☃.example", "after the @"),
        ("EMAIL_FROM", "office@", "must look like"),
    ],
)
def test_a_setting_that_could_send_nothing_stops_the_start(monkeypatch, name, value, said):
    monkeypatch.setenv(name, value)
    with pytest.raises(SystemExit, match=f"{name} .*{said}") as stop:
        check_mail_environment()
    assert "hunter2" not in str(stop.value)
