"""Recognising the names of statistics and scores in headings and labels."""

import re
from enum import Enum, auto
from functools import lru_cache

from ringtrial.reading.headings.vocabulary import (
    WORDS,
    Word,
    fold,
    fold_camel_case,
    is_element,
    split_unit,
    without_brackets,
)
from ringtrial.reading.typography import clean


class Statistic(Enum):
    """The kind of statistic that a name such as “Mean” or “SD” suggests."""

    CENTRE = auto()  # a mean, a median or a reference value
    TOTAL = auto()
    EXTREME = auto()
    SPREAD = auto()


_STATISTICS = {
    Statistic.CENTRE: re.compile(
        "means?|averages?|avg|ave|median[ea]?|mw|moyennes?|moy|mittel(?:werte?)?|gesamtmittel(?:wert)?"
        "|durchschnitt|media|promedio|reference|assigned|certified|target|true|nominal|consensus"
        "|sollwert|referenzwert|spiked|expected|theoretical"
    ),
    Statistic.TOTAL: re.compile("sum|totale?|count|somme|summe|gesamt|anzahl|suma"),
    Statistic.EXTREME: re.compile("min|max|minimum|maximum"),
    Statistic.SPREAD: re.compile(
        "sd|s d|std(?: ?dev(?:iation)?)?|st ?dev|stabw|rsd|cv|vk|standard deviation|variance|range"
        "|difference|diff|ecart type|etendue|standardabweichung|std ?abw|varianz|spannweite"
        "|differenz|desviacion(?: estandar| tipica)?|desv(?: est)?|varianza|rango|diferencia|s r|sr"
        "|sl|z ?score|coefficient variation|variationskoeffizient|repeatability|reproducibility"
    ),
}
_SCORE = re.compile(
    r"\b(?:z|zeta|ζ|en|e n|[a-z]?scores?|bias|biais|sesgo|dev|deviation|abweichung|ecart"
    "|desviacion|d|delta|errors?|err|se|sem|residuals?|recovery|wiederfindung|recouvrement"
    r"|recuperacion|rec|rpd|temp|temperature?|room|rank|u|uc|unc|k|sd|std|stdev|rsd|cv|mean|avg|average|diff)\b"
)
_SCORE_PADDING = re.compile(
    r"\b(?:rel|relative|abs|absolute|percent|pct|standard|expanded|prime|from|to|of|mean|assigned"
    r"|target|ref|reference|consensus|value|wert)\b"
)
_STATISTIC_SYMBOLS = dict.fromkeys(("x̄", "ȳ", "Ø", "ø"), Statistic.CENTRE)
_STATISTIC_SYMBOLS |= {"σ": Statistic.SPREAD, "Σ": Statistic.TOTAL}
_ALSO_LEVELS = re.compile(
    r"(?:total|min|max|minimum|maximum|media|moyenne|mittel|average|reference|certified|target|nominal)"
    r"(?: \d+)?"
)
_PADDING = re.compile(
    r"\b(?:of|the|all|de|des|du|del|la|der|aller|grand|overall|general|generale|cell|arithmetic"
    rf"|robust|relative|{WORDS[Word.LAB]}|{WORDS[Word.LEVEL]}|{WORDS[Word.VALUE]})\b"
)


@lru_cache(maxsize=256)
def statistic_of(text: str) -> Statistic | None:
    """Return the kind of statistic that a label sounds like.

    >>> [bool(statistic_of(text)) for text in ("Grand mean", "Mean of lab 3", "SD 3", "Total fat")]
    [True, True, False, False]
    """
    if symbol := _STATISTIC_SYMBOLS.get(clean(text[:9])):
        return symbol
    if re.match(r"Sr\b|(?i:reference lab|laboratoire de r)", text):  # strontium; a participant
        return None
    words = " ".join(_PADDING.sub(" ", without_brackets(text)).split())
    unnumbered = re.sub(r"^\d+ | \d+$", "", words)
    words = unnumbered if len(unnumbered) > 3 else words
    return next((kind for kind, names in _STATISTICS.items() if names.fullmatch(words)), None)


def names_statistic(text: str) -> bool:
    return statistic_of(text) is not None


def may_be_name(text: str) -> bool:
    """Recognise what sounds like a statistic, but as much like a firm: “Median Labs”."""
    text = split_unit(text)[0]
    firm = re.fullmatch(rf"\w+ (?:{WORDS[Word.LAB]})", fold(text))
    qualified = re.search(r"(?i)\((?:n|alle?|tous|todos|robust|excl|without|ohne|sans|sin)\b", text)
    return bool(firm or (re.search(r"\([^\W\d][^()=]*\)", text) and not qualified))


def may_be_level(text: str) -> bool:
    """Recognise the names of statistics that also name levels, as in baja, media, alta."""
    return _ALSO_LEVELS.fullmatch(fold(text)) is not None


def score_subject(heading: str) -> str | None:
    """Return the subject of a score's heading: "" if it names none, None if it is no score.

    >>> score_subject("Rel. bias (%)"), score_subject("z(Pb)"), score_subject("Pb")
    ('', 'pb', None)
    """
    text = split_unit(heading)[0]
    if is_element(text) or re.fullmatch(r"[DK]\W?\d*", text):
        return None
    if not _SCORE.search(folded := fold_camel_case(text)):
        return None
    return " ".join(_SCORE_PADDING.sub(" ", _SCORE.sub(" ", folded)).split())
