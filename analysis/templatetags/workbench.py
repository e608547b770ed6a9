"""Filters for the workbench's templates."""

import re

from django import template
from django.utils.html import escape
from django.utils.safestring import mark_safe

from analysis import decision_targets
from analysis.models import Decision
from ringtrial.documents.content import Text
from ringtrial.documents.formats.html import inline

register = template.Library()


@register.filter
def typeset(text: Text | str) -> str:
    """Set a document's text, or a sentence that may mention s_r or s_R, with real subscripts."""
    if isinstance(text, str):
        markup = re.sub(r"\bs_(I\d?|[rRLH])\b", r"<var>s</var><sub>\1</sub>", escape(text))
    else:
        markup = inline(text)
    return mark_safe(markup)


@register.filter
def named(decision: Decision, design: str) -> str:
    return decision_targets.name_of(decision.target, design)
