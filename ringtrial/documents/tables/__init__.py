"""Tables of one measurand's analysis. Each takes a `MeasurandView`; one that does not apply is None."""

from ringtrial.documents.measurand_view import MeasurandView
from ringtrial.documents.tables.cells import forms, mandel
from ringtrial.documents.tables.estimates import anova, components, intervals, precision, trueness
from ringtrial.documents.tables.horrat import horrat
from ringtrial.documents.tables.relationships import fits, fitted_values
from ringtrial.documents.tables.scrutiny import flag_limits, flags, outlier_tests
from ringtrial.documents.tables.tr21074 import cv_verdicts, smoothed, tr21074_summary

__all__ = [
    "MeasurandView",
    "anova",
    "components",
    "cv_verdicts",
    "fits",
    "fitted_values",
    "flag_limits",
    "flags",
    "forms",
    "horrat",
    "intervals",
    "mandel",
    "outlier_tests",
    "precision",
    "smoothed",
    "tr21074_summary",
    "trueness",
]
