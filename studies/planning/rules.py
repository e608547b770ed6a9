"""What a plan must satisfy, however it arrives."""

from collections.abc import Sequence
from datetime import datetime
from functools import cache
from zoneinfo import available_timezones

from django.db.models import Model

from accounts.exceptions import Refused
from ringtrial.design_descriptions import DESCRIPTIONS
from ringtrial.design_descriptions.base import Count
from ringtrial.engine.designs import DESIGNS
from ringtrial.engine.procedures import PROCEDURES
from ringtrial.reading.limits import LABELS
from ringtrial.reading.typography import quote
from studies.methods import METHODS
from studies.models import Study, Target
from studies.places import planned_places
from studies.scope import Scope

MOST_DECIMALS = 15
MOST_ENTRIES = 50_000  # on one laboratory's form: half of the fields that a request may hold
_MOST_STORED = 32_767


@cache
def time_zones() -> frozenset[str]:
    return frozenset(available_timezones() - {"localtime", "Factory"} | {"UTC"})


def settle(study: Study) -> None:
    """Give an unsaved plan the counts that its design fixes, and refuse one that cannot work."""
    if not study.title.strip():
        raise Refused("Give the study a title.", field="title")
    for name in ("title", "method", "organisation"):
        check_length(study, name, field=name)
    if (description := DESCRIPTIONS.get(study.design)) is None:
        raise Refused(f"Choose one of these designs: {', '.join(DESCRIPTIONS)}.", field="design")
    for name, count in (("samples", description.samples), ("replicates", description.replicates)):
        if not isinstance(count, Count):
            setattr(study, name, count)
            continue
        # Imported results may have counts that nobody would plan. Only labelled places are bounded.
        labelled = DESIGNS[study.design].places
        least, most = (count.least, count.most) if labelled else (1, _MOST_STORED)
        if not least <= getattr(study, name) <= most:
            raise Refused(f"{count.label}: give a number from {least} to {most:,}.", field=name)
    study.coded_replicates = study.coded_replicates and description.may_code_replicates
    study.built_in_settings = {name: text for name, text in study.built_in_settings.items() if text}
    if (procedure := PROCEDURES.get(study.procedure)) is None:
        raise Refused(f"Choose one of these: {', '.join(PROCEDURES)}.", field="procedure")
    if not procedure.suits(study.design):
        reason = f"{procedure.standard} is for the {procedure.design_titles} design alone."
        raise Refused(reason, field="procedure")
    if study.time_zone not in time_zones():
        raise Refused("Choose a time zone from the list.", field="time_zone")
    check_deadline(study.deadline)
    if study.built_in:
        _check_method(study)


def _check_method(study: Study) -> None:
    if (method := METHODS.get(study.built_in)) is None:
        raise Refused(f"The built-in methods are: {', '.join(METHODS)}.")
    if study.design != method.design:
        raise Refused(f"{method.standard} has a design of its own.", field="design")
    if study.replicates > method.replicates:
        raise Refused(f"{method.standard} allows at most {method.replicates}.", field="replicates")


def entries_of(study: Study) -> int:
    """Return how many numbers a laboratory that does every measurand has to enter."""
    readings = len(METHODS[study.built_in].readings) if study.built_in else 1
    cells = study.measurands.count() * study.levels.count()
    cells -= list(Scope(study).uses.values()).count(Target.Use.NOT_SOUGHT)
    return cells * len(planned_places(study)) * readings


def check_entries(study: Study, *, before: int = 0) -> None:
    """Refuse a plan whose form could not be posted. An imported one may stay as large as it was."""
    if (entries := entries_of(study)) > max(MOST_ENTRIES, before):
        raise Refused(
            f"Each laboratory would have {entries:,} results to enter, and its form can hold at most "
            f"{MOST_ENTRIES:,}. Have fewer measurands, levels or replicates, or split the study."
        )


def check_deadline(deadline: datetime | None) -> None:
    if deadline is not None and not 1900 < deadline.year < 2200:
        raise Refused("Check the year of the deadline.", field="day")


def check_length(record: Model, name: str, *, field: str) -> None:
    text, most = getattr(record, name), record._meta.get_field(name).max_length  # type: ignore[union-attr]
    if most and len(text) > most:
        raise Refused(
            f"{quote(text)} has {len(text):,} characters. Shorten it to {most}.", field=field
        )


def check_names(plural: str, names: Sequence[str]) -> None:
    """Check all of a study's laboratories, levels or measurands."""
    if len(names) > LABELS[plural]:
        raise Refused(
            f"A study can have at most {LABELS[plural]:,} {plural}; this would make {len(names):,}.",
            field=plural,
        )
    if not names:
        raise Refused("Fill in at least one row.", field=plural)
    seen = set()
    for name in names:
        if not name.strip():
            raise Refused(f"Each of the {plural} needs a name.", field=plural)
        if name in seen:
            raise Refused(
                f"{quote(name)} would be in the study twice. Give each a name of its own.",
                field=plural,
            )
        seen.add(name)


def check_decimals(decimals: int | None, *, field: str) -> None:
    if decimals is not None and not 0 <= decimals <= MOST_DECIMALS:
        raise Refused(f"Give from 0 to {MOST_DECIMALS} decimals, not {decimals}.", field=field)
