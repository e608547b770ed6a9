"""Integrity checks of an evidence bundle against its manifest and its audit chain."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ringtrial.audit_chain import first_break, results_digest
from ringtrial.engine.data.table import ResultRow
from ringtrial.evidence import members

Link = dict[str, Any]


class UnreadableMember(Exception):
    """A file of the bundle is missing or malformed."""


@dataclass(frozen=True)
class Bundle:
    files: Mapping[str, bytes]

    def read(self, name: str, parse: Callable[[bytes], Any] = json.loads) -> Any:
        if name not in self.files:
            raise UnreadableMember(f"{name} is missing.")
        try:
            return parse(self.files[name])
        except Exception as error:
            raise UnreadableMember(f"{name} cannot be read.") from error

    @cached_property
    def chain(self) -> list[Link]:
        return self.read(members.CHAIN, lambda text: list(map(json.loads, text.splitlines())))

    @cached_property
    def rows(self) -> list[ResultRow]:
        return self.read(members.RESULTS, members.read_results)

    @cached_property
    def rows_apart(self) -> list[ResultRow]:
        """The results that were submitted, but are in no analysis."""
        present = (name for name in members.APART if name in self.files)
        return [row for name in present for row in self.read(name, members.read_results)]

    @cached_property
    def certified(self) -> Link:
        if not self.chain or self.chain[-1]["action"] != members.CERTIFIED:
            raise UnreadableMember(
                "The audit chain does not end with the issue of the certificate."
            )
        return self.chain[-1]

    def events(self, action: str) -> list[Link]:
        """Return the events of one kind that concern this version of the report."""
        version = self.certified["after"]["version"]
        found = (link for link in self.chain if link["action"] == action)
        return [link for link in found if link["after"]["version"] == version]

    def event(self, action: str) -> Link:
        if len(found := self.events(action)) != 1:
            raise UnreadableMember(
                f"The audit chain must have one event “{action}” for this report."
            )
        return found[0]


def check_manifest(bundle: Bundle) -> Iterator[str]:
    listed = bundle.read(members.MANIFEST)["files"]
    others = {name: data for name, data in bundle.files.items() if name != members.MANIFEST}
    problems = list(_differences(others, listed, "the manifest"))
    if not problems and bundle.files[members.MANIFEST] != members.manifest(others):
        problems.append(f"{members.MANIFEST} has been changed.")
    yield from problems


def check_chain(bundle: Bundle) -> Iterator[str]:
    if (number := first_break(bundle.chain)) is not None:
        yield f"The audit chain breaks at event {number}."


def check_recorded_hashes(bundle: Bundle) -> Iterator[str]:
    recorded = {
        **bundle.event(members.SENT)["after"]["files"],
        members.REPORT: bundle.event(members.PRINTED)["after"]["sha256"],
        members.CERTIFICATE: bundle.certified["after"]["sha256"],
    }
    exempt = (members.MANIFEST, members.CHAIN)
    others = {name: data for name, data in bundle.files.items() if name not in exempt}
    yield from _differences(others, recorded, "the audit chain")


def check_results(bundle: Bundle) -> Iterator[str]:
    sent = bundle.event(members.SENT)
    submitted = {
        link["after"]["laboratory"]: link["after"]["digest"]
        for link in bundle.chain[: sent["number"]]
        if link["action"] == members.SUBMITTED
    }
    by_lab: dict[str, list[ResultRow]] = defaultdict(list)
    for row in (*bundle.rows, *bundle.rows_apart):
        by_lab[row.lab].append(row)
    for lab in dict.fromkeys([*sent["after"]["laboratories"], *by_lab]):
        if results_digest(by_lab[lab]) != submitted.get(lab):
            yield f"The results of laboratory {lab} are not those that were last submitted."


def check_signatures(bundle: Bundle) -> Iterator[str]:
    report = members.sha256(bundle.read(members.REPORT, bytes))
    signed = [link["after"] for link in bundle.events(members.SIGNED)]
    if any(each["sha256"] != report for each in [*signed, bundle.event(members.APPROVED)["after"]]):
        yield f"The panel signed another file than this {members.REPORT}."
    meanings = list({each["seat"]: each["meaning"] for each in signed}.values())
    quorum = bundle.event(members.SENT)["after"]["quorum"]
    if (approvals := meanings.count("approve")) < quorum:
        needed = "1 approval" if quorum == 1 else f"{quorum} approvals"
        yield f"The report needed {needed} and has {approvals}."
    if "object" in meanings:
        yield "An objection stands."


CHECKS: dict[str, Callable[[Bundle], Iterator[str]]] = {
    "Every file has the hash in the manifest": check_manifest,
    "The audit chain is unbroken": check_chain,
    "The report, runs, results and decisions are those that the chain records": check_recorded_hashes,
    "Each laboratory's results are those that were submitted": check_results,
    "The quorum approved this PDF, and no objection stands": check_signatures,
}


def _differences(
    files: Mapping[str, bytes], expected: Mapping[str, str], source: str
) -> Iterator[str]:
    found = members.hashes(files)
    for name in sorted({*found, *expected}):
        if name not in found:
            yield f"{name} is missing."
        elif name not in expected:
            yield f"{name} is not in {source}."
        elif found[name] != expected[name]:
            yield f"{name} differs from {source}."
