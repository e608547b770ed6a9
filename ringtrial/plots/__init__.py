"""The plots of ISO 5725 and ISO/TR 21074, each drawn from one measurand's result."""

from ringtrial.plots.available import catalogue, resolve
from ringtrial.plots.rendering import (
    MEDIA_TYPES,
    description,
    homogeneity_description,
    inline_homogeneity,
    inline_svg,
    numbers,
    render,
    render_homogeneity,
    title,
)
from ringtrial.plots.specification import Plot, UnknownPlotError

__all__ = [
    "MEDIA_TYPES",
    "Plot",
    "UnknownPlotError",
    "catalogue",
    "description",
    "homogeneity_description",
    "inline_homogeneity",
    "inline_svg",
    "numbers",
    "render",
    "render_homogeneity",
    "resolve",
    "title",
]
