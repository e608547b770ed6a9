"""The instructions to the laboratories."""

from studies.models import Study


def instructions_for(study: Study) -> str:
    """Return plain text in paragraphs: the coordinator's own, or else those drafted from the plan."""
    return study.instructions
