"""What deserves a statistician's attention in an analysis, in plain sentences."""

from ringtrial.engine.findings.collection import find
from ringtrial.engine.findings.finding import Finding, Kind, Place, Severity

__all__ = ["Finding", "Kind", "Place", "Severity", "find"]
