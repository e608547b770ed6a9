"""The tag that draws a study's header."""

from typing import Any

from django import template

from portal import progress
from studies.models import State

register = template.Library()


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
