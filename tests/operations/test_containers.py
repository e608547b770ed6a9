"""The commands and settings of the Docker files, run without Docker."""

import json
import re
import tomllib
from contextlib import ExitStack
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from urllib.parse import urlencode, urlsplit

import pytest
import yaml

from config.environment import NAMES
from tests.browser.harness import PASSWORD, running
from tests.operations.commands import ROOT, python, ringtrial
from tests.services import eventually, free_port

COMPOSE = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(COMPOSE)["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
SITE = "https://ringtrial.example.org"
SETTINGS = {*NAMES, "SSL_CERT_FILE", "JOB_SECONDS", "JOB_MEGABYTES"}
VARIABLE = re.compile(r"\$\{(\w+):([?+-])([^}]*)\}")


def environment_of(service, given):
    def value(found):
        name, kind, default = found.groups()
        if kind == "+":
            return default if given.get(name) else ""
        return given[name] if kind == "?" else given.get(name, default)

    return {
        name: VARIABLE.sub(value, text) for name, text in SERVICES[service]["environment"].items()
    }


class Proxy:
    """One visitor's requests, as a proxy passes them on: to each web process in turn."""

    def __init__(self, ports):
        self.ports, self.cookies = list(ports), SimpleCookie()

    def ask(self, path, form=None):
        self.ports.append(self.ports.pop(0))
        headers = {
            "X-Forwarded-For": "198.51.100.7",
            "X-Forwarded-Proto": "https",
            "Cookie": "; ".join(f"{name}={each.value}" for name, each in self.cookies.items()),
        }
        if form is not None:
            headers["Content-Type"] = "application/x-www-form-urlencoded"
            headers |= {"Origin": SITE, "X-CSRFToken": self.cookies["csrftoken"].value}
        connection = HTTPConnection("127.0.0.1", self.ports[0], timeout=60)
        connection.request(
            "GET" if form is None else "POST", path, form and urlencode(form), headers
        )
        answer = connection.getresponse()
        answer.text = answer.read().decode()
        connection.close()
        for cookie in answer.headers.get_all("Set-Cookie", []):
            self.cookies.load(cookie)
        return answer


def test_no_secret_has_a_default_and_only_the_web_is_published():
    kinds = {(name, kind) for name, kind, _ in VARIABLE.findall(COMPOSE)}
    required = {name for name, kind in kinds if kind == "?"}
    assert required == {"SITE_URL", "SECRET_KEY", "POSTGRES_PASSWORD"}
    assert not required & {name for name, kind in kinds if kind == "-"}
    assert set(SERVICES["web"]["environment"]) == SETTINGS
    published = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert published == ["127.0.0.1:8000:8000"]


@pytest.mark.parametrize("service", ["web", "worker", "scheduler"])
def test_an_institutes_authority_reaches_each_container_where_its_setting_points(service):
    given = dict.fromkeys(("SITE_URL", "SECRET_KEY", "POSTGRES_PASSWORD"), "given")
    assert environment_of(service, given)["SSL_CERT_FILE"] == ""
    inside = environment_of(service, given | {"SSL_CERT_FILE": "ours.pem"})["SSL_CERT_FILE"]
    [mounted] = [each for each in SERVICES[service]["configs"] if each["target"] == inside]
    source = yaml.safe_load(COMPOSE)["configs"][mounted["source"]]["file"]
    name, kind, default = VARIABLE.fullmatch(source).groups()
    assert (name, kind) == ("SSL_CERT_FILE", "-") and (ROOT / default).is_file()


def test_the_manual_has_a_row_for_every_setting():
    manual = (ROOT / "docs" / "running.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `([A-Z_]+)` \|", manual, re.M)
    assert set(rows) == {*SETTINGS, "RINGTRIAL_DATA"}


def test_the_image_is_not_root_and_is_given_all_that_the_package_needs():
    assert re.findall(r"^USER (.*)", DOCKERFILE, re.M) == ["10001"]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = {*wheel["only-include"], *wheel["force-include"], project["project"]["readme"]}
    given = set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.M))
    assert given == needed | {"pyproject.toml", "requirements.txt"}
    assert json.loads(re.search(r"^CMD (.*)", DOCKERFILE, re.M)[1]) == SERVICES["web"]["command"]


@pytest.mark.wide
def test_the_services_start_together_on_an_empty_database_and_work(
    tmp_path, postgresql_url, redis, smtp
):
    given = {
        "SITE_URL": SITE,
        "SECRET_KEY": "0123456789" * 6,
        "POSTGRES_PASSWORD": "unused",
        "EMAIL_URL": smtp.url,
        "TRUSTED_PROXIES": "127.0.0.1",
    }
    here = {"DATABASE_URL": postgresql_url, "REDIS_URL": redis.url}
    settings = {name: environment_of(name, given) | here for name in ("web", "worker", "scheduler")}
    ports = [free_port(), free_port()]

    def check(name, status=0):
        return ringtrial(
            *SERVICES[name]["healthcheck"]["test"][2:], status=status, **settings[name]
        )

    with ExitStack() as stack:

        def start(name, port=None):
            swap = {"8000": str(port), "0.0.0.0": "127.0.0.1"}
            command = [swap.get(word, word) for word in SERVICES[name]["command"][1:]]
            return stack.enter_context(running(tmp_path, *command, **settings[name]))

        webs, worker = [start("web", port) for port in ports], start("worker")
        links = [web.printed(r"https://\S+/setup/\S+", patience=300) for web in webs]
        worker.printed("is running")
        probe = json.loads(re.search(r"^  CMD (.*)", DOCKERFILE, re.M)[1])
        python(*(word.replace("8000", str(ports[0])) for word in probe[1:]))
        check("worker")
        assert "No scheduler" in check("scheduler", status=1)
        scheduler = start("scheduler")

        visitor, setup = Proxy(ports), urlsplit(links[0]).path
        assert "max-age" in visitor.ask(setup).headers["Strict-Transport-Security"]
        form = {"name": "Administrator", "email": "it@example.org", "password": PASSWORD}
        assert visitor.ask(setup, form).status == 302
        assert visitor.cookies["__Host-ringtrial"]["secure"]
        assert visitor.ask("/static/css/site.css").status == 200
        assert visitor.ask("/administration/jobs/test-mail/", {"go": 1}).status == 302
        assert SITE in eventually(lambda: smtp.to("it@example.org"))[0].get_content()
        eventually(lambda: "No scheduler" not in visitor.ask("/administration/jobs/").text)
        check("scheduler")

        logs = "".join(each.log.read_text() for each in (*webs, worker, scheduler))
        assert "Account 1 signed in from 198.51.100.7" in logs
        assert "Traceback" not in logs and "ERROR" not in logs
        assert len(smtp.messages) == 1
        redis.stop()
        assert "Redis cannot be reached" in check("worker", status=1)
    assert {path.suffix for path in tmp_path.iterdir()} == {".log"}  # Nothing needs a shared disk.
