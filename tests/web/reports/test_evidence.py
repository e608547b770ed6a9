import json
import zipfile
from io import BytesIO

import pytest

from reports.actions.sending import take_back
from reports.files.evidence_bundle import bundle
from ringtrial.audit_chain import link_hash
from ringtrial.engine import outcome
from ringtrial.engine.errors import InputError
from ringtrial.evidence import members, packing
from ringtrial.evidence.packing import pack, unpack
from ringtrial.evidence.verification import verify
from tests.web.factories import run_jobs, signed_in
from tests.web.reports.stages import (
    VALUES,
    analysed,
    approve,
    clear,
    collected,
    exclude,
    fresh,
    rows,
    send,
)


@pytest.fixture
def files(quick_pdfs):
    cast = collected(measurands=["=Content, “dry”"])
    cast.report("2", rows(["10.45", *VALUES["2"][1:]]), reason="Mistyped.")
    exclude(analysed(cast), "3", "1")
    clear(cast)
    return unpack(bundle(approve(cast, send(cast))))


def relisted(files):
    """Pack with a manifest that fits, as a forger would."""
    others = {name: content for name, content in files.items() if name != members.MANIFEST}
    return pack(others | {members.MANIFEST: members.manifest(others)})


def failures(data):
    return " ".join(problem for found in verify(data).integrity.values() for problem in found)


def rechained(files, change):
    chain, previous = [json.loads(line) for line in files[members.CHAIN].splitlines()], ""
    for link in chain:
        change(link)
        link["previous"] = previous
        previous = link["hash"] = link_hash(link)
    return files | {members.CHAIN: "\n".join(map(json.dumps, chain)).encode()}


def test_untouched_bundle_passes_and_names_its_report(files):
    verdict = verify(pack(files))
    assert verdict.intact and verdict.reproduced
    assert verdict.details["SHA-256 of the report"] == members.sha256(files["report.pdf"])
    head = verdict.details["Head of the audit chain"].split()[0]
    assert head.encode() in files["certificate.pdf"]
    assert {"runs/1.json", "runs/1-all-data.json"} < set(files)
    assert '\n"\'=Content, “dry”",2,1,,1,10.45,measured' in files["results.csv"].decode()


def test_any_changed_missing_or_added_member_fails(files):
    assert len(files) == 11
    for name, content in files.items():
        assert not verify(pack(files | {name: content + b" "})).intact, name
        if name != members.MANIFEST:
            middle = len(content) // 2
            flipped = content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]
            assert not verify(relisted(files | {name: flipped})).intact, name
            assert not verify(relisted({n: c for n, c in files.items() if n != name})).intact, name
    assert "extra.txt is not in the audit chain" in failures(relisted(files | {"extra.txt": b""}))


def test_changed_result_fails_though_the_manifest_is_recomputed(files):
    files["results.csv"] = files["results.csv"].replace(b"10.45", b"10.40")
    verdict = verify(relisted(files))
    assert "results.csv differs from the audit chain" in failures(relisted(files))
    assert "levels [1], mean: " in str(verdict)
    assert not verdict.reproduced

    def cover_up(link):
        if link["action"] == members.SENT:
            link["after"]["files"]["results.csv"] = members.sha256(files["results.csv"])

    expected = "The results of laboratory 2 are not those that were last submitted."
    assert failures(relisted(rechained(files, cover_up))) == expected


def test_chain_must_be_whole_and_show_an_approval(files):
    lines = files[members.CHAIN].splitlines(keepends=True)
    assert "does not end" in failures(relisted(files | {members.CHAIN: b"".join(lines[:-1])}))
    assert "breaks at event 3" in failures(
        relisted(files | {members.CHAIN: b"".join(lines[:2] + lines[3:])})
    )

    def object_to(link):
        if link["action"] == members.SIGNED and link["after"]["seat"] == 1:
            link["after"]["meaning"] = "object"

    expected = "The report needed 2 approvals and has 1. An objection stands."
    assert failures(relisted(rechained(files, object_to))) == expected


def test_corrected_engine_does_not_look_like_tampering(files, monkeypatch):
    monkeypatch.setattr(outcome, "LIMIT_FACTOR", 2.8 * (1 + 1e-8))
    assert verify(pack(files)).reproduced
    monkeypatch.setattr(outcome, "LIMIT_FACTOR", 2.77)
    verdict = verify(pack(files))
    assert verdict.intact and not verdict.reproduced
    assert "levels [1], r: " in str(verdict) and "not\na sign of tampering" in str(verdict)


def test_button_gives_the_bundle_and_a_replaced_one_says_so(writing, approved):
    client = signed_in(writing.panel[0])
    take_back(actor=writing.coordinator, version=approved, reason="A slip.")
    for amended in (False, True):
        client.get(approved.address("evidence"))
        run_jobs()
        data = client.get(approved.address("evidence")).getvalue()
        verdict = verify(data)
        assert data == bundle(fresh(writing, approved)) and verdict.intact
        assert verdict.details.get("Replaced by") == ("version 2" if amended else None)
        if not amended:
            assert verify(bundle(approve(writing, send(writing)))).intact


def zipped(*pairs, method=zipfile.ZIP_DEFLATED):
    output = BytesIO()
    with zipfile.ZipFile(output, "w", method) as archive:
        for name, content in pairs:
            archive.writestr(name, content)
    return output.getvalue()


@pytest.mark.parametrize(
    ("data", "refusal"),
    [
        (b"%PDF", "not a zip"),
        (zipped(("a", "b"))[:-30], "not a zip"),
        (zipped(("a", "b")), "no readable manifest"),
        (zipped(("manifest.json", "[" * 100_000)), "no readable manifest"),
        (zipped(("manifest.json", '{"format": 3}')), "Upgrade Ringtrial"),
        (zipped(("a", bytes(2**21))), "more than the limit"),
        (zipped(("a", "b"), method=zipfile.ZIP_BZIP2), "method"),
        (zipped(("one", "a"), ("two", "b")).replace(b"two", b"one"), "more than once"),
        (zipped(*((str(n), "") for n in range(2001))), "more than 2000 members"),
    ],
    ids=range(9),
)
def test_what_is_no_bundle_is_refused_within_bounds(data, refusal, monkeypatch):
    monkeypatch.setattr(packing, "MOST_BYTES", 2**20)
    with pytest.raises(InputError, match=refusal):
        verify(data)


def test_members_of_another_shape_fail_and_cannot_steer_the_terminal():
    strange = {members.CHAIN: b"[1]\n2", "runs/\x1b[2J": b"{}", members.RESULTS: b"\xff"}
    verdict = verify(relisted(strange))
    assert not verdict.intact and "\x1b" not in str(
        verify(pack(strange | {"manifest.json": members.manifest({})}))
    )
