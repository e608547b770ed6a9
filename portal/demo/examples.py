"""The demo's studies. The results in `data/` are those printed in ISO 5725-2 and ISO 5725-5."""

import csv
from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from importlib.resources import files
from random import Random
from typing import Any

from django.db import transaction

from portal.collection.actions import close_and_analyse
from portal.demo.mycotoxins import add_mycotoxins
from portal.demo.people import account
from portal.demo.reviews import review_examples
from portal.demo.shrinkage import add_shrinkage
from portal.demo.stages import begin, enlist, report
from studies.actions import questions
from studies.actions.measurands_and_levels import TargetValues, set_targets
from studies.actions.plan import NewLevel, NewMeasurand
from studies.models import Role, Study
from submissions.result_sheet import WHY_MISSING

Rows = Mapping[str, list[dict[str, Any]]]  # by laboratory


@transaction.atomic
def populate() -> None:
    """The newest study is listed first, so they are made from the last to the first."""
    if Study.objects.exists():
        return
    print("Making the example studies…", flush=True)
    for make in (add_shrinkage, _protein, _steel, _soundness, _creosote, _pitch, add_mycotoxins):
        make()
    review_examples()


def _pitch() -> None:
    """Three laboratories are outstanding, the visitor's among them."""
    rows = _printed("pitch")
    study = begin(
        slug="pitch",
        title="Softening point of pitch",
        method="Ring and ball (ISO 5725-2, example 2)",
        measurands=[NewMeasurand("Softening point", "°C", 1)],
        levels=_numbered(4),
        laboratories=len(rows),
        days_left=14,
    )
    plausible = TargetValues(plausible_low=Decimal(60), plausible_high=Decimal(130))
    targets = dict.fromkeys(study.levels.all(), plausible)
    set_targets(actor=account(Role.COORDINATOR), measurand=study.measurands.get(), targets=targets)
    gaps = {
        "5": "Too little material was left for a second result.",
        "8": "The parcel had no sample of level 1.",
    }
    for code in rows:
        if code not in ("2", "11", "14"):
            report(study, code, rows[code], **{WHY_MISSING: gaps.get(code, "")})
    enlist(study, "2")
    supervisor, laboratory = enlist(study, "11")
    questions.ask(
        actor=supervisor,
        laboratory=laboratory,
        text="May the levels be measured on different days?",
    )


def _creosote() -> None:
    _collected(
        _printed("creosote"),
        slug="creosote",
        title="Thermometric titration of creosote oil",
        method="Thermometric titration (ISO 5725-2, example 3)",
        measurands=[NewMeasurand("Mass fraction", "%", 2)],
        levels=_numbered(5),
    )


def _soundness() -> None:
    _collected(
        _printed("soundness"),
        slug="soundness",
        title="Soundness of aggregates",
        method="Magnesium sulfate test (ISO 5725-5, example 2)",
        design="heterogeneous",
        samples=2,
        measurands=[NewMeasurand("Soundness", "%", 1)],
        levels=_numbered(8),
    )


def _protein() -> None:
    _collected(
        _printed("protein"),
        slug="protein",
        title="Protein in animal feed",
        method="Combustion (ISO 5725-5, example 1)",
        design="split",
        measurands=[NewMeasurand("Protein", "%", 2)],
        levels=_numbered(14),
    )


def _steel() -> None:
    """Laboratory 7 has a stray result on the second day at level 4."""
    contents = ["0.0120", "0.0450", "0.1100", "0.2600", "0.5400", "0.9500"]
    draw, rows = Random(21074), defaultdict(list)
    for code in map(str, range(1, 15)):
        for level, content in enumerate(map(float, contents), start=1):
            s_r = 0.006 * content**0.7
            centre, first_day, second_day = (
                draw.gauss(content, 1.8 * s_r),
                draw.gauss(0, s_r),
                draw.gauss(0, s_r),
            )
            if (code, level) == ("7", 4):
                second_day += 12 * s_r
            for place, day in zip("ABC", (first_day, first_day, second_day), strict=True):
                value = f"{draw.gauss(centre + day, s_r):.4f}"
                rows[code].append({"level": str(level), "replicate": place, "value": value})
    _collected(
        rows,
        references=contents,
        slug="steel",
        title="Manganese in steel (simulated data)",
        method="Atomic absorption, evaluated by ISO/TR 21074",
        design="staggered",
        replicates=3,
        procedure="tr21074",
        measurands=[NewMeasurand("Manganese", "%", 4)],
        levels=_numbered(len(contents)),
    )


def _collected(rows: Rows, references: list[str] | None = None, **plan: Any) -> None:
    study, coordinator = begin(laboratories=len(rows), **plan), account(Role.COORDINATOR)
    if references:
        known = [TargetValues(reference=Decimal(value)) for value in references]
        targets = dict(zip(study.levels.all(), known, strict=True))
        set_targets(actor=coordinator, measurand=study.measurands.get(), targets=targets)
    for code in rows:
        report(study, code, rows[code], **{WHY_MISSING: "Not given in the standard's table."})
    close_and_analyse(actor=coordinator, study=study)


def _numbered(count: int) -> list[NewLevel]:
    return [NewLevel(str(number)) for number in range(1, count + 1)]


def _printed(name: str) -> Rows:
    rows = defaultdict(list)
    for row in csv.DictReader(
        (files("portal.demo") / "data" / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    ):
        rows[row["lab"]].append(row)
    return dict(sorted(rows.items(), key=lambda item: int(item[0])))
