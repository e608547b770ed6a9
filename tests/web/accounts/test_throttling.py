from ipaddress import ip_network

import pytest

from tests.web.factories import PASSWORD, person

TOO_MANY = "Too many attempts"


def attempt(client, email, password="a wrong guess", peer="203.0.113.9", **headers):
    form = {"login": email, "password": password}
    return client.post("/accounts/login/", form, REMOTE_ADDR=peer, headers=headers)


def test_five_failures_close_an_account_from_every_address_and_spelling(client):
    user = person("Someone")
    for n, host in enumerate(["localhost", "127.0.0.1", "localhost:1", "localhost:2", "[::1]"]):
        page = attempt(client, user.email.upper(), peer=f"203.0.113.{n}", host=host)
        assert "password is wrong" in page.text
    assert TOO_MANY in attempt(client, user.email, PASSWORD).text
    assert attempt(client, person("Another").email, PASSWORD).url == "/"


@pytest.mark.parametrize("proxied", [False, True])
def test_a_forged_forwarding_header_does_not_start_the_count_again(client, settings, proxied):
    settings.TRUSTED_PROXIES = [ip_network("10.0.0.5")]
    settings.ACCOUNT_RATE_LIMITS = {"login_failed": "3/m/ip,5/5m/key"}

    def guess(n, source="203.0.113.9"):
        forged = f"198.51.100.{n}"
        headers = {
            "x-forwarded-for": f"{forged}, {source}" if proxied else forged,
            "x-real-ip": forged,
        }
        return attempt(
            client, f"{n}@example.org", peer="10.0.0.5" if proxied else source, **headers
        )

    assert [TOO_MANY in guess(n).text for n in range(4)] == [False, False, False, True]
    assert TOO_MANY not in guess(4, source="203.0.113.10").text


def test_an_unnamed_proxy_is_told_what_to_set(client, settings):
    settings.SITE_URL = "https://ringtrial.example.org"
    page = client.get("/", REMOTE_ADDR="10.0.0.5", headers={"x-forwarded-proto": "https"})
    assert (page.status_code, "10.0.0.5" in page.text, "TRUSTED_PROXIES" in page.text) == (
        400,
        True,
        True,
    )
