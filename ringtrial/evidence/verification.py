"""Verifying an evidence bundle: first its integrity, then the recomputation of its figures."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from importlib.metadata import version
from itertools import islice

from ringtrial.engine.data.table import ResultRow
from ringtrial.engine.errors import InputError
from ringtrial.evidence import members, recomputation
from ringtrial.evidence.integrity import CHECKS, Bundle, UnreadableMember
from ringtrial.evidence.packing import unpack

_MOST_PROBLEMS = 10  # told for each check
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)
_MALFORMED_PROBLEM = "This cannot be checked: the members are not as Ringtrial writes them."


@dataclass
class Verification:
    """Problems by check. A check with none has passed."""

    integrity: dict[str, list[str]] = field(default_factory=dict)
    recomputation: dict[str, list[str]] = field(default_factory=dict)
    details: dict[str, str] = field(default_factory=dict)

    @property
    def intact(self) -> bool:
        return not any(self.integrity.values())

    @property
    def reproduced(self) -> bool:
        return not any(self.recomputation.values())

    def __str__(self) -> str:
        lines = [f"{name + ':':<27}{value}" for name, value in self.details.items()]
        for title, checks in ("Integrity", self.integrity), ("Recomputation", self.recomputation):
            lines += ["", title]
            for check, problems in checks.items():
                lines.append(f"  {'FAILED' if problems else 'ok':<8}{check}")
                lines += (f"{'':<12}{problem}" for problem in problems)
        # A bundle's own words must not steer the terminal.
        shown = ("".join(c if c.isprintable() else "\ufffd" for c in line[:300]) for line in lines)
        return "\n".join([*shown, "", self._conclusion()]).lstrip("\n")

    def _conclusion(self) -> str:
        if not self.intact:
            return "This bundle has been changed or damaged. Do not rely on it."
        if not self.reproduced:
            return (
                "The bundle is intact, but this engine does not find the same figures. That is not\n"
                "a sign of tampering: check it again with the release that computed them."
            )
        return (
            "The bundle is intact, and its figures follow from its results. Now compare the two\n"
            "hashes above with a certificate that you got from the study's coordinator."
        )


def verify(data: bytes) -> Verification:
    """Check a bundle, or raise `InputError` if it is no bundle that this release can open."""
    bundle = Bundle(unpack(data))
    _require_format(bundle)
    verification = Verification(
        {title: _problems(check, bundle) for title, check in CHECKS.items()}
    )
    title = f"Every figure of every run, to a relative {recomputation.TOLERANCE:g}"
    verification.recomputation[title] = _problems(_recompute, bundle)
    if verification.intact:
        try:
            verification.details = _details(bundle)
        except (UnreadableMember, *_MALFORMED):
            verification.integrity["The members describe the report"] = [_MALFORMED_PROBLEM]
    return verification


def _require_format(bundle: Bundle) -> None:
    try:
        manifest = bundle.read(members.MANIFEST)
        found = manifest["format"]
    except (UnreadableMember, LookupError, TypeError) as error:
        raise InputError(f"It has no readable {members.MANIFEST}, so it is no bundle.") from error
    if manifest.get("kind") == "ringtrial backup":
        raise InputError("It is a backup, not an evidence bundle. `ringtrial restore` opens it.")
    if found not in members.FORMATS:
        raise InputError(
            f"It has format {found!r:.20}, and this release reads up to format {members.FORMATS[-1]}. "
            "Upgrade Ringtrial to check it."
        )


def _problems(check: Callable[[Bundle], Iterator[str]], bundle: Bundle) -> list[str]:
    problems: list[str] = []
    try:
        problems.extend(islice(check(bundle), _MOST_PROBLEMS + 1))
    except (UnreadableMember, InputError) as error:
        problems.append(str(error))
    except _MALFORMED:
        problems.append(_MALFORMED_PROBLEM)
    if len(problems) > _MOST_PROBLEMS:
        problems[-1] = "… and more."
    return problems


def _runs(bundle: Bundle) -> list[str]:
    return sorted(name for name in bundle.files if name.startswith(members.RUNS))


def _recompute(bundle: Bundle) -> Iterator[str]:
    rows: dict[str, list[ResultRow]] = defaultdict(list)
    for row in bundle.rows:
        rows[row.measurand].append(row)
    analysed = set()
    for name in _runs(bundle):
        run = bundle.read(name)
        analysed.add(measurand := run["outcome"]["name"])
        for difference in recomputation.differences(run, rows[measurand]):
            yield f"{name}: {difference}"
    yield from (f"No run analyses the results for {name}." for name in rows if name not in analysed)


def _details(bundle: Bundle) -> dict[str, str]:
    approved = bundle.event(members.APPROVED)
    engines = {bundle.read(name)["libraries"]["ringtrial"] for name in _runs(bundle)}
    details = {
        "Report": f"{bundle.read(members.CONTENT)['title']}, version {approved['after']['version']}",
        "Approved": f"{approved['at'][:19].replace('T', ' ')} UTC",
        "SHA-256 of the report": approved["after"]["sha256"],
        "Head of the audit chain": f"{approved['hash']} (event {approved['number']})",
        "Computed with": f"Ringtrial {', '.join(sorted(engines))}",
        "Recomputed with": f"Ringtrial {version('ringtrial')}",
    }
    if replaced_by := bundle.certified["after"]["replaced_by"]:
        details["Replaced by"] = f"version {replaced_by}"
    sent = bundle.event(members.SENT)
    earlier = (
        link for link in bundle.chain[: sent["number"]] if link["action"] == members.SUBMITTED
    )
    absent = {link["after"]["laboratory"] for link in earlier} - {*sent["after"]["laboratories"]}
    if absent:
        noun = "laboratory" if len(absent) == 1 else "laboratories"
        details["Submitted, then withdrawn"] = f"{noun} {', '.join(sorted(absent))}"
    return details
