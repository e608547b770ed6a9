"""Filling in the set-up's forms, and reading what they answer."""

from html import unescape

from studies.models import Sample

ONE_RESULT = [{"level": "1", "replicate": "1", "value": "1.0"}]


def table(name, columns, *rows):
    """Return what a table of fields posts."""
    return {f"{name}-{key}": [row[i] for row in rows] for i, key in enumerate(columns.split())}


def words(response):
    return " ".join(unescape(response.text).split())


def sample_codes(study):
    return set(Sample.objects.filter(laboratory__study=study).values_list("code", flat=True))
