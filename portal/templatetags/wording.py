"""Tags and filters that every template has."""

import re
import secrets
from datetime import date, datetime

from django import template
from django.utils import dateformat, timezone
from django.utils.html import escape, format_html

from portal.glossary import TERMS

register = template.Library()


@register.filter
def symbol(name: str) -> str:
    """Set `s_R` or `h` as a symbol. Words stay as they are."""
    if match := re.fullmatch(r"([A-Za-z])(?:_(\w+))?", name):
        subscript = format_html("<sub>{}</sub>", match[2]) if match[2] else ""
        return format_html("<var>{}</var>{}", match[1], subscript)
    return escape(name)


@register.filter
def without_full_stop(text: str) -> str:
    """For a text that ends a sentence, and may itself end in "2nd ed."."""
    return text.removesuffix(".")


@register.simple_tag
def term(name: str, shown: str = "") -> str:
    """Show a term that explains itself when it is chosen."""
    return format_html(
        '<button type="button" class="term" popovertarget="{id}">{shown}</button>'
        '<span popover id="{id}" class="explanation">{sentence}</span>',
        id=f"term-{secrets.token_hex(4)}",
        shown=shown or symbol(name),
        sentence=TERMS[name],
    )


@register.filter(expects_localtime=True)
def day(when: date | None) -> str:
    return dateformat.format(when, "j M Y") if when else ""


@register.filter(expects_localtime=True)
def moment(when: datetime | None) -> str:
    """Show a time with its zone, as in "5 Mar 2027, 17:00 CET"."""
    if when is None:
        return ""
    return dateformat.format(when, r"j M Y, H:i ") + re.sub(
        r"^(?=[+-])", "UTC", when.tzname() or ""
    )


@register.filter(expects_localtime=True)
def deadline(when: datetime | None) -> str:
    """Show a time with its zone in full, for people in other countries."""
    if when is None:
        return "no deadline"
    zone, offset = timezone.get_current_timezone_name(), when.isoformat()[-6:].replace("-", "−")
    place = "UTC" if zone == "UTC" else f"{zone.replace('_', ' ')}, UTC{offset}"
    return f"{dateformat.format(when, 'D j M Y, H:i')} ({place})"
