"""What a report is made from. Laboratories appear by code, except in `thanks`."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ringtrial.documents.numbers import DecimalMark
from ringtrial.engine.blanks import BlankLevel
from ringtrial.engine.homogeneity import Homogeneity
from ringtrial.engine.options import Exclusion
from ringtrial.engine.outcome import MeasurandAnalysis
from ringtrial.engine.serialisation import Serialisable

PROSE = {
    "purpose": "Purpose",
    "organisation": "Organisation of the study",
    "discussion": "The statistician’s assessment",
    "conclusions": "Conclusions",
}
# The first four are the matters of ISO 5725-2, 8.7.2, and the last is that of 8.3.6.2.
QUESTIONS = {
    "defects": "Does the wording of the method explain any discordant result?",
    "laboratories": "What is to be done about rejected laboratories?",
    "improvements": "Does the method need to be improved?",
    "values": "Can precision values be published, in what form and for what range?",
    "share": "Is the share of rejected results acceptable?",
}


SMOOTHED = "tr21074"  # the form of a final value that is smoothed as in ISO/TR 21074


@dataclass(frozen=True)
class Observation:
    lab: str
    text: str


@dataclass(frozen=True, kw_only=True)
class DecisionFacts:
    """A decision in force. `target` names the results, whether they are excluded or retained."""

    target: Exclusion
    reason: str
    exclude: bool = True
    technical: bool = False  # its grounds; otherwise they are statistical


@dataclass(frozen=True, kw_only=True)
class Correction:
    """A result that was changed or moved. `before` and `after` are printed as they are."""

    target: Exclusion
    before: str
    after: str
    reason: str


@dataclass(frozen=True)
class FinalValue:
    """The form in which one standard deviation is published.

    `form` is "levels", `SMOOTHED`, "constant", or "I" to "IV". `stated` holds values
    that replace computed ones, by level or by the coefficient's name, and needs a `reason`.
    """

    form: str = "levels"
    stated: Mapping[str, float] = field(default_factory=dict)
    reason: str = ""


@dataclass(frozen=True)
class MeasurandFacts:
    """`all_data` is the analysis without exclusions; it is needed whenever there are any."""

    result: MeasurandAnalysis
    all_data: MeasurandAnalysis | None = None
    decimals: int | None = None
    estimator_reason: str = ""
    # By quantity (s_r, s_I1…, s_R). Absent: by level, or smoothed if ISO/TR 21074 applies.
    final: Mapping[str, FinalValue] = field(default_factory=dict)
    scope: tuple[float, float] | None = None  # where the final values hold; None: as was studied


@dataclass(frozen=True)
class MaterialCheck(Serialisable):
    """The homogeneity check of one material, for one measurand."""

    measurand: str
    unit: str
    level: str
    check: Homogeneity


NO_NUMBER = "n/a"  # the answer of a laboratory that has no number to give


@dataclass(frozen=True, kw_only=True)
class AnsweredQuestion:
    """The answers to one of the coordinator's questions, for one measurand if it was asked for each."""

    question: str
    measurand: str = ""
    unit: str = ""
    numeric: bool = False  # The answers are then exact decimals, or `NO_NUMBER`.
    # Every laboratory's code, with its answer: empty if it gave none, None if it was not asked.
    answers: Sequence[tuple[str, str | None]] = ()


@dataclass(frozen=True)
class SourceFacts:
    """How the results were read from files. It may name laboratories, so no study's report has it."""

    summary: Sequence[str]
    warnings: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Facts:
    """A key that `prose` or `answers` lacks is drafted. Empty prose leaves its section out."""

    measurands: Sequence[MeasurandFacts]
    title: str = "Interlaboratory precision study"
    method: str = ""
    organisation: str = ""
    logo: bytes | None = None
    version: str = ""
    date: datetime.date | None = None
    decimal: DecimalMark = "point"
    period: tuple[datetime.date, datetime.date] | None = None  # in which results were obtained
    factors: Sequence[str] = ()  # changed between results, such as "day": first changed first
    conditions: Sequence[Sequence[str]] = ()  # fixed for every laboratory: a name and its text
    coordinator: str = ""
    statistician: str = ""
    levels: Mapping[str, str] = field(default_factory=dict)  # the material, by the level's label
    matrices: Mapping[str, str] = field(default_factory=dict)  # of the levels that have one
    not_sought: Mapping[str, Sequence[str]] = field(default_factory=dict)  # levels, by measurand
    # “LOD” or “LOQ”, by the measurand, laboratory, level, sample and replicate of a censored result.
    limit_names: Mapping[tuple[str, ...], str] = field(default_factory=dict)
    prose: Mapping[str, str] = field(default_factory=dict)  # by the keys of PROSE
    answers: Mapping[str, str] = field(default_factory=dict)  # by the keys of QUESTIONS
    homogeneity: Sequence[MaterialCheck] = ()
    practice: str = ""  # how the practice round went, if there was one
    questionnaire: Sequence[AnsweredQuestion] = ()
    blanks: Sequence[BlankLevel] = ()
    exempt: Mapping[str, Sequence[str]] = field(default_factory=dict)  # who was not asked for what
    presentation: str = ""  # a sentence on how the samples were sent, such as in blind duplicates
    observations: Sequence[Observation] = ()
    decisions: Sequence[DecisionFacts] = ()
    corrections: Sequence[Correction] = ()
    thanks: Sequence[str] = ()  # names of the laboratories that agreed to be named
    # By code, a number that the laboratories of one country share. It is counted, and never printed.
    countries: Mapping[str, int | None] = field(default_factory=dict)
    panel: Sequence[str] = ()
    quorum: int | None = None
    notes: Sequence[str] = ()  # what a reader must know of the study's conduct
    replaces: str = ""  # the earlier report, such as "version 1 of 2026-03-02"
    source: SourceFacts | None = None
