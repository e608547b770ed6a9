"""What deserves a statistician's attention in an analysis, in plain sentences."""

from ringtrial.engine.findings.finding import Finding, Kind, Place, Severity
from ringtrial.engine.findings.listing import find

__all__ = ["Finding", "Kind", "Place", "Severity", "find"]
