"""The tag that draws a study's header, and the filter that lays out a design's diagram."""

from typing import Any

from django import template

from portal import progress
from ringtrial.design_descriptions import DesignDescription
from studies.models import State
from studies.planning.diagram import Diagram, diagram

register = template.Library()


@register.filter
def usual_diagram(description: DesignDescription) -> Diagram:
    return diagram(description, **description.usual())


@register.inclusion_tag("portal/study_header.html", takes_context=True)
def study_header(context: template.Context) -> dict[str, Any]:
    access, path = context["access"], context["request"].path
    tabs = progress.tabs(access)
    reached = State.values.index(access.study.state)
    return {
        "study": access.study,
        "roles": progress.roles(access),
        "stages": [
            {"label": label, "done": i < reached, "now": i == reached}
            for i, label in enumerate(State.labels)
        ],
        "standing": progress.standing(access),
        "tabs": tabs,
        "current": max(
            (tab for tab in tabs if tab.nearness(path)),
            key=lambda tab: tab.nearness(path),
            default=None,
        ),
    }
