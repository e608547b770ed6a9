"""The queries and HTML of every page that a link leads to, for few laboratories and for many."""

import re
import sys
from collections.abc import Iterator, Sequence
from html import unescape
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qs, urljoin, urlsplit

from benchmarks.installation import StudyDriver, complete, installed
from benchmarks.peer import lme4
from benchmarks.simulation import Size, simulate
from benchmarks.tables import MarkdownTable, amount, duration, figure
from benchmarks.visitor import is_html

WORST = 4  # pages listed for their size, and as many for their time
_LINK = re.compile(r'<a [^>]*?href="([/?][^"#]*)')
_FILE = re.compile(r"/(pdf|word|excel|certificate|evidence|template)/$|\.\w+$")


class Cost(NamedTuple):
    queries: int
    html: int  # bytes
    seconds: float


def measure(folder: Path, sizes: Sequence[Size]) -> Iterator[MarkdownTable]:
    few, many = (census(simulate(folder, size)) for size in (sizes[0], sizes[-1]))
    peer = lme4(simulate(folder, sizes[-1])).seconds
    both = [page for page in few if page in many]
    unequal = [page for page in both if few[page].queries != many[page].queries]
    largest = sorted(both, key=lambda page: -many[page].html)[:WORST]
    slowest = sorted(both, key=lambda page: -many[page].seconds)[:WORST]

    def row(name: str, a: Cost, b: Cost) -> list[str]:
        return [
            name,
            f"{a.queries} → {b.queries}{' (**missed**)' if a.queries < b.queries else ''}",
            f"{amount(a.html)} → {amount(b.html)}",
            f"{duration(a.seconds)} → {duration(b.seconds)}, {figure(b.seconds / peer)}×",
        ]

    def median(costs: dict[str, Cost]) -> Cost:
        columns = zip(*(costs[page] for page in both), strict=True)
        return Cost._make(sorted(column)[len(both) // 2] for column in columns)

    same = f"Median of {len(both)} pages, {len(both) - len(unequal)} with equal queries"
    listed = dict.fromkeys([*unequal, *largest, *slowest])
    rows = [row(same, median(few), median(many))]
    rows += [row(f"`{page}`", few[page], many[page]) for page in listed]
    heads = [
        f"Page, {sizes[0].labs:,} → {sizes[-1].labs:,} laboratories",
        "Queries",
        "HTML",
        "Time",
    ]
    yield MarkdownTable("pages", heads, rows)


def census(file: Path) -> dict[str, Cost]:
    """Take each kind of page in the first state that offers it: collecting, analysis, approved."""
    costs: dict[str, Cost] = {}
    root = str(Path(__file__).parents[1])
    with installed("-m", "benchmarks.counting", command=sys.executable, PYTHONPATH=root) as site:
        visitor, study = site.visitor, StudyDriver(site.visitor, file)
        complete(study.imported(), study.analysed())
        reopening = visitor.get(f"{study.address}collection/reopen/")
        visitor.submit(reopening, "reason", scope="all", reason="A benchmark.")
        _walk(study, costs)
        complete(study.closed(), study.analysed())
        _walk(study, costs)
        complete(study.sent(), study.printed(), study.signed())
        _walk(study, costs)
    return costs


def _walk(study: StudyDriver, costs: dict[str, Cost]) -> None:
    addresses, seen = [urljoin(study.address, "/")], {"/"}
    for address in addresses:
        page = study.visitor.finished(address)
        if not is_html(page):
            continue
        cost = Cost(int(page.headers["Queries"]), len(page.content), page.elapsed.total_seconds())
        if not page.history:
            costs.setdefault(_kind(study, address), cost)
        for link in [page.url, *_LINK.findall(page.text)]:
            onward = urljoin(page.url, unescape(link))
            kind = _kind(study, onward)
            if onward.startswith(study.address) and kind not in seen:
                seen.add(kind)
                addresses += [] if _FILE.search(urlsplit(onward).path) else [onward]


def _kind(study: StudyDriver, address: str) -> str:
    """Return the address without what tells one laboratory, level or page from the next."""
    parts = urlsplit(address.replace(study.address, "…/"))
    path = re.sub(r"(?<=/)(\d+|[0-9a-f-]{36})(?=/)", "N", parts.path)
    return path + "".join(f"?{name}" for name in sorted(parse_qs(parts.query)) if name != "page")
