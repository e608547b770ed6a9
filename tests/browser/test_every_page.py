"""Follow every link of the demo in each role, and examine one page of each kind."""

import re
import sqlite3
from collections import deque
from contextlib import closing
from html import unescape
from urllib.parse import parse_qs, urljoin, urlsplit

import pytest
from django.urls import Resolver404, resolve

from tests.browser.harness import assert_accessible
from tests.browser.steps import planning

LINK = re.compile(r'<a\s[^>]*?href="([^"]+)"')
PHONE, DESKTOP = {"width": 390, "height": 844}, {"width": 1280, "height": 900}


def kind(address):
    parts = urlsplit(address)
    try:
        return resolve(parts.path).route, *sorted(parse_qs(parts.query))
    except Resolver404:  # the demo's own routes
        return (parts.path,)


def is_tab(address):
    """The front of a study or of one of its tabs, which offers other links in each study."""
    return re.fullmatch(r"[^?]*/studies/[^/]+/([^/]+/)?", address)


def crawl(page, site, examined):
    waiting, tried = deque([f"{site}/"]), set()
    while waiting:
        address = waiting.popleft()
        new = kind(address) not in examined
        if address in tried or not (new or is_tab(address) or not tried):
            continue
        tried.add(address)
        examined.add(kind(address))
        answer = page.request.get(address)
        assert answer.status == 200, f"A link leads to {answer.status}: {address}"
        if not answer.headers["content-type"].startswith("text/html"):
            continue
        if new:
            page.goto(address)
            examine(page)
        links = (urljoin(answer.url, unescape(link)) for link in LINK.findall(answer.text()))
        waiting += [link.partition("#")[0] for link in links if link.startswith(site)]


def examine(page):
    assert_accessible(page)
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
    page.set_viewport_size(DESKTOP)


@pytest.mark.wide
def test_no_link_is_dead_and_every_kind_of_page_is_accessible(demo, visitor):
    with closing(sqlite3.connect(demo.log.with_name("data") / "ringtrial.sqlite3")) as data, data:
        data.execute("UPDATE accounts_user SET is_administrator = may_create_studies")
    examined, asked = set(), set()
    for role in (None, "supervisor", "panel", "statistician", "coordinator"):
        page = visitor(demo, role)
        page.on("request", lambda request: asked.add(urlsplit(request.url).netloc))
        if role == "coordinator":
            planning.define_study(
                page,
                design="Fully nested",
                title="A draft",
                method="Titration",
                measurands=[("Content", "%", 2)],
                levels=["Low", "High"],
            )
        crawl(page, demo.url, examined)
    assert asked - {""} == {urlsplit(demo.url).netloc}
    assert len(examined) > 100
