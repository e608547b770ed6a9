"""The instructions to the laboratories."""

import re

from django.template.loader import render_to_string

from ringtrial.design_descriptions.base import PlannedCell
from studies.methods import METHODS
from studies.models import Study


def instructions_for(study: Study) -> str:
    """Return plain text in paragraphs: the coordinator's own, or else those drafted from the plan."""
    return study.instructions or drafted(study)


def in_sections(text: str) -> list[tuple[str, str]]:
    """Return each paragraph with its heading, if any: a short numbered line that is no sentence."""
    pattern = r"(?:(\d+\. [^\n]{0,60}[^\s.])\n(?!\d+\. ))?(.*)"
    paragraphs = re.split(r"\n\s*\n", text.replace("\r", "").strip())
    return [re.findall(pattern, paragraph, re.DOTALL)[0] for paragraph in paragraphs]


def planned_cell(study: Study) -> PlannedCell:
    cell = PlannedCell(study.samples, study.replicates, study.coded_replicates)
    method = METHODS.get(study.built_in)
    return cell._replace(determination=method.replicate_title.lower()) if method else cell


def drafted(study: Study) -> str:
    """Cover ISO 5725-2 6.1.2 a to h. Dates and decimals are left to the pages, which stay current."""
    context = {
        "study": study,
        "settings": fixed_settings(study),
        "what_to_measure": study.design_description.instructions(planned_cell(study)),
    }
    text = render_to_string("studies/instructions.txt", context)
    return re.sub(r"\n{3,}", "\n\n", text).strip()


def factors(study: Study) -> list[str]:
    """Return what the plan had laboratories change between results, the first changed first."""
    as_drafted = not study.instructions and study.deadline is not None
    return study.design_description.factors(planned_cell(study), as_drafted=as_drafted)


def fixed_settings(study: Study) -> list[tuple[str, str]]:
    """Return what the coordinator fixed for a built-in method, as labels and texts."""
    settings = METHODS[study.built_in].settings if study.built_in in METHODS else ()
    return [(s.label, text) for s in settings if (text := study.built_in_settings.get(s.name))]
