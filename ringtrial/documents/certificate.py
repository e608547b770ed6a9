"""The certificate that lists a report's signatures. It is apart from the report, whose bytes they sign."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ringtrial.documents.content import Block, Document, Items, Section, SectionPart, Table
from ringtrial.documents.inline_text import literal, say
from ringtrial.documents.measurand_view import label, words
from ringtrial.documents.numbering import numbered

_MEANINGS = {"approve": "Approves", "abstain": "Abstains", "object": "Objects"}


@dataclass(frozen=True, kw_only=True)
class SignatureFacts:
    name: str
    meaning: Literal["approve", "abstain", "object"]
    time: datetime.datetime  # aware; it is printed in UTC
    reason: str = ""
    verified: bool = True  # False if the account's address had not been verified


@dataclass(frozen=True, kw_only=True)
class CertificateFacts:
    title: str
    version: str
    report_sha256: str
    signatures: Sequence[SignatureFacts]
    quorum: int
    date: datetime.date  # of the certificate
    approved: datetime.datetime | None = None
    unanswered: Sequence[str] = ()  # members of the panel who have not signed
    audit_head: str = ""
    audit_length: int | None = None
    organisation: str = ""
    logo: bytes | None = None
    replaces: str = ""
    replaced_by: str = ""
    notes: Sequence[str] = ()


def _utc(time: datetime.datetime) -> str:
    return f"{time.astimezone(datetime.UTC):%Y-%m-%d %H:%M:%S} UTC"


def build_certificate(facts: CertificateFacts) -> Document:
    status = f"Approved, {_utc(facts.approved)}" if facts.approved else "Not approved"
    details = {
        "Report": f"Version {facts.version}",
        "Status": status,
        "Replaces": facts.replaces,
        "Replaced by": facts.replaced_by,
    }
    event = "" if facts.audit_length is None else f" (event {facts.audit_length})"
    evidence = [say("SHA-256 of the report’s PDF file:\n{digest}", digest=facts.report_sha256)]
    if facts.audit_head:
        evidence.append(
            say("Head of the audit chain{event}:\n{head}", event=event, head=facts.audit_head)
        )
    evidence.append(
        say(
            "Each member signed in and gave their password again to answer on the file with this "
            "digest. A file with another digest is not the one that they signed. These signatures "
            "are records of the installation that ran the study, not cryptographic signatures."
        )
    )
    sections = (
        Section("signatures", literal("Signatures"), _signatures(facts), part=SectionPart.FRONT),
        Section("evidence", literal("What was signed"), tuple(evidence), part=SectionPart.FRONT),
    )
    return numbered(
        Document(
            facts.title,
            "Certificate of signatures",
            sections,
            facts.date,
            facts.version,
            facts.organisation,
            facts.logo,
            tuple((name, value) for name, value in details.items() if value),
            cover=False,
        )
    )


def _signatures(facts: CertificateFacts) -> tuple[Block, ...]:
    signatures = facts.signatures
    blocks: list[Block] = [
        say(
            "Members of the panel: {members}. Approvals: {approvals}. Approvals needed: {quorum}.",
            members=len(signatures) + len(facts.unanswered),
            approvals=sum(each.meaning == "approve" for each in signatures),
            quorum=facts.quorum,
        )
    ]
    lines = [
        (s.name if s.verified else f"{s.name} ‡", _MEANINGS[s.meaning], _utc(s.time), s.reason)
        for s in signatures
    ]
    lines += [(name, "No answer", "", "") for name in facts.unanswered]
    width = 4 if any(each.reason for each in signatures) else 3
    columns = tuple(map(words, ("Member", "Answer", "Time", "Reason")[:width]))
    rows = tuple(tuple(map(label, line[:width])) for line in lines)
    unverified = literal(
        "‡ This member joined by a link that was passed on by hand, and their address had not been verified."
    )
    notes = () if all(each.verified for each in signatures) else (unverified,)
    blocks.append(Table("signatures-table", (), columns, rows, notes=notes))
    if facts.notes:
        blocks.append(Items(tuple(map(literal, facts.notes))))
    return tuple(blocks)
