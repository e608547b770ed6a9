"""Remembering the roles that a laboratory gave its column headings, for its next file."""

from collections.abc import Collection

from ringtrial.reading import ReadOptions, Understanding
from ringtrial.reading.choices import find_columns
from studies.models import Laboratory
from submissions.models import ColumnChoice
from submissions.uploads.column_mapping import field_names


def remember(
    laboratory: Laboratory, parts: Collection[Understanding], choices: ReadOptions
) -> None:
    """Replace what is known of these tables' headings. The caller holds the study's lock."""
    roles: dict[str, str] = {}
    for part in parts:
        headings = [column.heading for column in part.columns]
        roles |= dict.fromkeys(map(str.casefold, headings), "")
        for name, role in choices.columns.items():
            found = find_columns(name, headings)
            roles |= {
                headings[i].casefold(): role for i in found if headings.count(headings[i]) == 1
            }
    known = laboratory.column_choices
    known.filter(pk__in=[each.pk for each in known.all() if each.heading in roles]).delete()
    ColumnChoice.objects.bulk_create(
        ColumnChoice(laboratory=laboratory, heading=heading, role=role)
        for heading, role in roles.items()
        if role and 0 < len(heading) <= ColumnChoice.LONGEST
    )


def recall(
    laboratory: Laboratory, understanding: Understanding, roles: Collection[str]
) -> dict[str, str]:
    """Return the controls' values for the headings that are known, where the role is still offered."""
    known = dict(laboratory.column_choices.values_list("heading", "role"))
    return {
        name: known[column.heading.casefold()]
        for column, name in zip(understanding.columns, field_names(understanding), strict=True)
        if known.get(column.heading.casefold()) in roles
    }
