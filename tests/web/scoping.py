"""Changing what a study asks for, by the names of its measurands and levels."""

from submissions.actions.scope import assign_measurands, set_uses


def assign(cast, code, **measures):
    """`assign(cast, "1", OTA=False)`"""
    laboratory, study = cast.laboratory(code), cast.study
    wanted = {(laboratory, study.measurands.get(name=name)): on for name, on in measures.items()}
    assign_measurands(actor=cast.coordinator, study=study, measures=wanted)


def declare(cast, **uses):
    """`declare(cast, ZEA={"1": "blank"})`"""
    wanted = {
        (cast.study.measurands.get(name=name), cast.study.levels.get(name=level)): use
        for name, by_level in uses.items()
        for level, use in by_level.items()
    }
    set_uses(actor=cast.coordinator, study=cast.study, uses=wanted)
