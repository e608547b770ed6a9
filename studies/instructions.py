"""The instructions to the laboratories."""

import re

from django.template.loader import render_to_string

from ringtrial.engine.designs import DESIGNS
from studies.methods import METHODS
from studies.models import Study

# What changes before results D, E and F of a staggered cell, until the coordinator says otherwise:
# as the report names it, and as the laboratories are told.
_FACTORS = {
    "calibration": "a new calibration",
    "reagents": "fresh reagents",
    "equipment": "another set of equipment",
}


def instructions_for(study: Study) -> str:
    """Return plain text in paragraphs: the coordinator's own, or else those drafted from the plan."""
    return study.instructions or drafted(study)


def in_sections(text: str) -> list[tuple[str, str]]:
    """Return each paragraph with its heading, if any: a short numbered line that is no sentence."""
    pattern = r"(?:(\d+\. [^\n]{0,60}[^\s.])\n(?!\d+\. ))?(.*)"
    paragraphs = re.split(r"\n\s*\n", text.replace("\r", "").strip())
    return [re.findall(pattern, paragraph, re.DOTALL)[0] for paragraph in paragraphs]


def drafted(study: Study) -> str:
    """Cover ISO 5725-2 6.1.2 a to h. Dates and decimals are left to the pages, which stay current."""
    method = METHODS.get(study.built_in)
    later = DESIGNS["staggered"].replicate_labels[3 : study.replicates]
    context = {
        "study": study,
        "determination": (method.replicate_title if method else "determination").lower(),
        "settings": fixed_settings(study),
        "later": list(zip(later, _FACTORS.values(), strict=False)),
    }
    text = render_to_string("studies/instructions.txt", context)
    return re.sub(r"\n{3,}", "\n\n", text).strip()


def factors(study: Study) -> list[str]:
    """Return what the plan had laboratories change between results, the first changed first."""
    if study.design not in ("nested", "staggered"):
        return []
    if study.design == "nested" or study.replicates == 3:
        return ["day"]
    # Only the drafted instructions are known to say what changed for results D, E and F.
    if study.instructions or study.deadline is None:
        return []
    return ["day", *_FACTORS][: study.replicates - 2]


def fixed_settings(study: Study) -> list[tuple[str, str]]:
    """Return what the coordinator fixed for a built-in method, as labels and texts."""
    settings = METHODS[study.built_in].settings if study.built_in in METHODS else ()
    return [(s.label, text) for s in settings if (text := study.built_in_settings.get(s.name))]
