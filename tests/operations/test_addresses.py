"""SITE_URL as a browser reads it, and Redis over TLS."""

import os
import re
import shutil
import socket
import subprocess
from contextlib import nullcontext
from functools import partialmethod
from http.client import HTTPConnection
from ipaddress import ip_address
from urllib.parse import urlsplit

import pytest
from celery import Celery
from kombu.exceptions import OperationalError
from redis import SSLConnection

from config.environment import check_environment
from config.settings.broker import broker_settings
from tests.browser.harness import running
from tests.services import free_port


def checked(monkeypatch, **given):
    monkeypatch.setattr(os, "environ", given)
    check_environment()
    return given


# The second of each pair is what `new URL(typed).origin` gives in JavaScript.
ORIGINS = [
    ("HTTPS://Ringtrial.Example.ORG/", "https://ringtrial.example.org"),
    ("https://example.org:443", "https://example.org"),
    ("http://example.org:80", "http://example.org"),
    ("http://example.org:443", "http://example.org:443"),
    ("https://example.org:08443/?", "https://example.org:8443"),
    (" https://example.org: ", "https://example.org"),
    ("https://Straße.example", "https://xn--strae-oqa.example"),
    ("https://E\u0301cole.example", "https://xn--cole-9oa.example"),
    ("https://example.ΟΔΟΣ", "https://example.xn--pxavbq"),
    ("https://%C3%A9cole。ｅxample", "https://xn--cole-9oa.example"),
    ("https://r3--a.example", "https://r3--a.example"),
    ("http://127.1:8000", "http://127.0.0.1:8000"),
    ("http://010.0.0.1", "http://8.0.0.1"),
    ("http://[0:0:0:0:0:0:0:1]:8000", "http://[::1]:8000"),
]


@pytest.mark.parametrize(("typed", "origin"), ORIGINS)
def test_the_sites_address_becomes_the_origin_that_a_browser_sends(typed, origin, monkeypatch):
    assert checked(monkeypatch, SITE_URL=typed)["SITE_URL"] == origin
    assert checked(monkeypatch, SITE_URL=origin)["SITE_URL"] == origin


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("https://ring_trial.example.org", "no underscore"),
        ("https://ring trial.example.org", "letters, digits and hyphens"),
        ("https://example..org", "letters, digits and hyphens"),
        ("https://example.org\\ringtrial", "letters, digits and hyphens"),
        ("https://*.example.org", "letters, digits and hyphens"),
        ("https://example.org.", "ends in a full stop"),
        ("https://a\u200db.example", "not a valid international"),
        ("https://10.0.0.256", "not an IP address"),
        ("http://[fe80::1%25eth0]", "no zone"),
        ("https://me:hunter2@example.org", "user name or a password"),
        ("https://caf\udce9.example", "not text"),
    ],
)
def test_an_address_at_which_nobody_could_sign_in_stops_the_start(typed, said, monkeypatch):
    with pytest.raises(SystemExit, match=f"^SITE_URL .*{said}") as refusal:
        checked(monkeypatch, SITE_URL=typed)
    assert "hunter2" not in str(refusal.value)


def test_the_computers_own_name_never_stops_the_start(monkeypatch, capsys):
    monkeypatch.setattr(socket, "gethostname", lambda: "LAB-PC")
    assert checked(monkeypatch, SITE_URL="http://LAB-PC:8000")["SITE_URL"] == "http://lab-pc:8000"
    monkeypatch.setattr(socket, "gethostname", lambda: "LAB_PC")
    site = urlsplit(checked(monkeypatch, SITE_URL="http://LAB_PC:8000")["SITE_URL"])
    assert ip_address(site.hostname).version == 4 and site.port == 8000
    assert f"Links will name {site.hostname}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("typed", "origin"),
    [
        ("https://Straße.Example:443/", "https://xn--strae-oqa.example"),
        ("https://[2001:DB8:0::1]:8443", "https://[2001:db8::1]:8443"),
    ],
)
def test_a_form_is_taken_from_the_origin_that_a_browser_sends(typed, origin, tmp_path):
    port, site = free_port(), {"SITE_URL": typed}
    with running(tmp_path, "serve", "--port", str(port), "--data", "data", **site) as server:
        path = server.printed(rf"(?<={re.escape(origin)})/\S*setup/\S+")
        headers = {
            "X-Forwarded-Proto": "https",
            "Host": urlsplit(origin).netloc,
            "Origin": origin,
            "Cookie": f"csrftoken={'a' * 32}",
            "X-CSRFToken": "a" * 32,
            "Content-Type": "application/x-www-form-urlencoded",
        }
        connection = HTTPConnection("127.0.0.1", port, timeout=60)
        form = "name=A&email=a%40example.org&password=four+unrelated+plain+words"
        connection.request("POST", path, form, headers)
        assert connection.getresponse().status == 302
        connection.close()
        server.printed("Account 1 signed in")


@pytest.fixture(scope="module")
def tls_redis(tmp_path_factory):
    """Give the port of a Redis whose certificate names localhost alone, and that certificate."""
    if not (shutil.which("redis-server") and shutil.which("openssl")):
        pytest.skip("Redis or OpenSSL is not installed: put `redis-server` and `openssl` on PATH.")
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    make = (
        "openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out ours.pem -subj /CN=localhost"
        " -addext subjectAltName=DNS:localhost"
    )
    subprocess.run(make.split(), cwd=folder, check=True, capture_output=True)
    serve = (
        f"redis-server --bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no"
        " --tls-cert-file ours.pem --tls-key-file key.pem"
    )
    with subprocess.Popen(serve.split(), cwd=folder, stdout=subprocess.PIPE) as server:
        try:
            assert any(b"Ready to accept" in line for line in server.stdout)
            yield port, str(folder / "ours.pem")
        finally:
            server.kill()


@pytest.mark.parametrize(
    ("address", "trusted", "refusal"),
    [
        ("rediss://localhost:{port}/0", True, None),
        ("rediss://localhost:{port}/0", False, "self.signed"),
        ("REDISS://localhost:{port}/0", False, "self.signed"),
        ("rediss://127.0.0.1:{port}/0", True, "mismatch"),
        ("rediss://127.0.0.1:{port}/0?ssl_cert_reqs=required", True, "mismatch"),
        ("rediss://127.0.0.1:{port}/0?ssl_ca_certs={ours}", False, "mismatch"),
        ("rediss://localhost:{port}/0?ssl_ca_certs={ours}", False, None),
        ("rediss://127.0.0.1:{port}/0?ssl_check_hostname=false", True, None),
        ("rediss://127.0.0.1:{port}/0?ssl_cert_reqs=CERT_NONE", False, None),
    ],
)
def test_redis_must_show_a_trusted_certificate_for_its_name(
    address, trusted, refusal, tls_redis, monkeypatch
):
    port, ours = tls_redis
    # As redis-py had it before version 6, which Celery 5.5 installs.
    usual = SSLConnection.__init__
    monkeypatch.setattr(SSLConnection, "__init__", partialmethod(usual, ssl_check_hostname=False))
    monkeypatch.setenv("REDIS_URL", address.format(port=port, ours=ours))
    if trusted:
        monkeypatch.setenv("SSL_CERT_FILE", ours)
    app = Celery(fixups=[], set_as_current=False)
    app.config_from_object(broker_settings(), namespace="CELERY")
    outcome = pytest.raises(OperationalError, match=refusal) if refusal else nullcontext()
    with app.connection_for_write() as broker, outcome:
        broker.ensure_connection(max_retries=0)


def test_a_file_of_authorities_that_cannot_be_used_stops_the_start(monkeypatch, tmp_path):
    given = {"REDIS_URL": "rediss://localhost/0", "SSL_CERT_FILE": str(tmp_path / "ours.pem")}
    with pytest.raises(SystemExit, match=r"SSL_CERT_FILE .* No such file"):
        checked(monkeypatch, **given)
    (tmp_path / "ours.pem").write_text("not a certificate")
    with pytest.raises(SystemExit, match=r"SSL_CERT_FILE .* It holds none"):
        checked(monkeypatch, **given)
    checked(monkeypatch, **given | {"REDIS_URL": "redis://localhost/0"})
    assert "SSL_CERT_FILE" not in checked(monkeypatch, SSL_CERT_FILE="")
