"""Texts and numbers that occur nowhere else, each with who may read it, and from when."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property


class Stage(IntEnum):
    """A study's five states, and what follows when its approved report is amended."""

    DRAFT = 0
    COLLECTING = 1
    ANALYSIS = 2
    REVIEW = 3
    APPROVED = 4
    AMENDING = 5
    SECOND_REVIEW = 6
    SECOND_APPROVAL = 7
    ARCHIVED = 8


COORDINATOR, STATISTICIAN, PANEL, SUPERVISOR = ROLES = (
    "coordinator",
    "statistician",
    "panel",
    "supervisor",
)
ADMINISTRATOR = "administrator"
OWN = "its own supervisor"


def always(*readers):
    return dict.fromkeys(readers, Stage.DRAFT)


NOBODY = {}
KEY = always(COORDINATOR)
PRIVATE = always(COORDINATOR, OWN)
ACCOUNT = always(COORDINATOR, OWN, ADMINISTRATOR)
UNDER_THE_CODE = always(COORDINATOR, STATISTICIAN, OWN)
AUTHORS = always(COORDINATOR, STATISTICIAN)
PLANNERS = always(COORDINATOR, STATISTICIAN, PANEL)
MEMBERS = always(*ROLES)
ONCE_PUBLISHED = {PANEL: Stage.REVIEW, SUPERVISOR: Stage.APPROVED}
ONCE_AMENDED = {PANEL: Stage.SECOND_REVIEW, SUPERVISOR: Stage.SECOND_APPROVAL}


@dataclass(frozen=True, eq=False)
class Mark:
    text: str
    kind: str
    readers: dict  # each with the stage from which they may read it
    code: str = ""  # of the laboratory that it belongs to

    def is_for(self, person, stage):
        own = [OWN] if self.code and person.code == self.code else []
        return any(stage >= self.readers.get(who, len(Stage)) for who in (person.role, *own))

    @cached_property
    def _lower(self):
        return self.text.lower()

    @cached_property
    def word(self):
        return self._lower if self.text.startswith("Zq") else ""

    def is_in(self, text):
        """`text` is in lower case. A number must stand alone, or it may be part of any other."""
        if self._lower not in text:
            return False
        alone = rf"(?<![\w.]){re.escape(self.text)}0*(?![\w]|\.\d)"
        return not self.text[0].isdigit() or bool(re.search(alone, text))


class Marks(list):
    def found_in(self, text):
        """Most marks are words of one shape, so one pass finds them all."""
        words = set(re.findall(r"zq[a-z]{3}qz", text))
        return [mark for mark in self if (mark.word in words if mark.word else mark.is_in(text))]

    def plant(self, kind, readers, code="", text=None):
        """Return a new mark's text. Words sort in the order of planting."""
        letters = "".join("bcdfghjklmnpqrstvwxz"[len(self) // 20**i % 20] for i in (2, 1, 0))
        self.append(Mark(text or f"Zq{letters}qz", kind, readers, code))
        return self[-1].text
