"""Tags that show a laboratory what it is told of its samples."""

from typing import Any

from django import template

from studies.briefing import Briefing
from studies.models import Laboratory, Level

register = template.Library()


@register.inclusion_tag("studies/plan/sample_note.html")
def sample_note(briefing: Briefing, laboratory: Laboratory, level: Level | None) -> dict[str, Any]:
    return {"note": briefing.of_sample(level, laboratory)}


@register.inclusion_tag("studies/plan/parcel_note.html")
def parcel_note(briefing: Briefing, laboratory: Laboratory) -> dict[str, Any]:
    return {"note": briefing.of_parcel(laboratory)}
