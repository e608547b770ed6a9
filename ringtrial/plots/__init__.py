"""The plots of ISO 5725 and ISO/TR 21074, each drawn from one measurand's result."""

from ringtrial.plots.listing import catalogue, resolve
from ringtrial.plots.rendering import MEDIA_TYPES, description, inline_svg, numbers, render, title
from ringtrial.plots.specification import Plot, UnknownPlotError

__all__ = [
    "MEDIA_TYPES",
    "Plot",
    "UnknownPlotError",
    "catalogue",
    "description",
    "inline_svg",
    "numbers",
    "render",
    "resolve",
    "title",
]
