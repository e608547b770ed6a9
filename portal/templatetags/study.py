"""The tag that draws a study's header."""

from typing import Any

from django import template

from portal import progress
from studies.models import State

register = template.Library()


@register.inclusion_tag("portal/study_header.html", takes_context=True)
def study_header(context: template.Context) -> dict[str, Any]:
    access, path = context["access"], context["request"].path
    groups = progress.tabs(access)
    pages = [tab for members in groups.values() for tab in members]
    current = max(
        (tab for tab in pages if tab.nearness(path)),
        key=lambda tab: tab.nearness(path),
        default=None,
    )
    siblings = groups[current.group] if current else []
    header = {
        "study": access.study,
        "roles": progress.roles(access),
        "tabs": [
            {
                "label": group.value if len(members) > 1 else members[0].label,
                "url": members[0].url,
                "is_current": current in members,
            }
            for group, members in groups.items()
            if len(pages) > 1
        ],
        "siblings": siblings if len(siblings) > 1 else [],
        "current": current,
        "on_overview": path == access.study.get_absolute_url(),
    }
    if progress.only_supervises(access):  # Their task list says where they stand.
        return header
    reached = State.values.index(access.study.state)
    stages = [
        {"label": label, "done": i < reached, "now": i == reached}
        for i, label in enumerate(State.labels)
    ]
    return header | {"stages": stages, "standing": progress.standing(access)}
