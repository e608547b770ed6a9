"""What deserves a statistician's attention in an analysis, in plain sentences."""

from ringtrial.engine.findings.collection import find
from ringtrial.engine.findings.finding import Finding, FindingKind, FindingPlace, Severity

__all__ = ["Finding", "FindingKind", "FindingPlace", "Severity", "find"]
