"""What headings and labels mean, in English, French, German and Spanish."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from ringtrial.reading.typography import clean
from ringtrial.reading.values.units import is_unit


class Word(Enum):
    """What a heading names. The design decides which role that gives its column."""

    LAB = auto()
    LEVEL = auto()
    MATERIAL = auto()
    MEASURAND = auto()
    SAMPLE = auto()
    DAY = auto()
    TEST = auto()
    REPLICATE = auto()
    VALUE = auto()
    UNIT = auto()
    CODE = auto()
    SAMPLE_CODE = auto()


class Metadata(Enum):
    """The kinds of column that accompany results, and are neither results nor labels."""

    QUANTITY = auto()  # an uncertainty, a limit of detection
    REMARK = auto()
    METHOD = auto()
    CIRCUMSTANCE = auto()  # a date, an operator
    INDEX = auto()


# In lower case and without accents.
WORDS = {
    Word.LAB: "laborator(?:y|ies|ios?|ium|ien)|laboratoires?|labore?|labos?|labs?|participante?s?"
    "|teilnehmer|prue?flabor|prue?fstelle|collaborator",
    Word.LEVEL: "levels?|niveaux?|niveaus|nivel(?:es)?|stufen?|merkmalsniveau|lvl|pair|paar",
    Word.MATERIAL: "(?:test )?materials?|materiaux?|material(?:es|ien)|werkstoff|matrix|matrice"
    "|matriz|product|produit|produkt|producto|(?:test )?item",
    Word.MEASURAND: "measurands?|analytes?|analyt|analitos?|mesurandes?|mensurandos?|messgroe?(?:ss|ß)e"
    "|parameters?|parametres?|parametros?|elemento?s?|propert(?:y|ies)|propriete|propiedad|merkmal"
    "|characteristic|determinand|compound|substance|pollutant|contaminant|constituent",
    Word.SAMPLE: "samples?|echantillons?|proben?|muestras?|sub-?sample|teilprobe|bottle",
    Word.DAY: "days?|jours?|tage?|dias?",
    Word.TEST: "tests?|essais?|prue?fung|versuch|ensayos?|prueba|runs?|trial|serie|series",
    Word.REPLICATE: "replicates?|replications?|replicats?|replicas?|replicado|replikate?|repeats?"
    "|repetitions?|repeticion(?:es)?|wiederholung(?:en)?|wdh|repl|reps?|duplicate"
    "|determinations?|determinacion(?:es)?|(?:einzel)?bestimmung(?:en)?|specimens?|eprouvettes?",
    Word.VALUE: "(?:test |measured |reported |measurement )?(?:results?|values?)"
    "|resultats?(?: d.essai)?|resultate|resultados?|valeurs?(?: mesurees?)?|valor(?:es)?(?: medido)?"
    "|(?:mess|prue?f|einzel|analysen)?(?:ergebnis(?:se)?|werte?)|measurements?|mesures?"
    "|messung(?:en)?|medidas?|medicion(?:es)?|readings?|observed|response",
    Word.UNIT: "(?:result )?units?(?: of measure(?:ment)?)?|unites?|(?:mass|maß)?einheit(?:en)?"
    "|unidad(?:es)?|uom",
}
_CODE = "code|codigo|kode|kennung|kennzahl|id|identifier"
_NUMBER = f"{_CODE}|number|numero|nummer|num|nr|no|n"
_NAME = "name|nom|nombre|bezeichnung"
_OF = "(?: (?:of|de|du|del|des|der|d|de l|de la))?"
_WHOLE = {
    word: re.compile(
        f"(?:(?:{_NUMBER}|{_NAME}){_OF} ?)?(?:{pattern})(?:s? ?(?:{_NUMBER}|{_NAME})| [ijk])?"
    )
    for word, pattern in WORDS.items()
}
_WITHIN = re.compile(
    "(?<![a-z])(?:"
    + "|".join(f"(?P<{w.name}>{pattern})" for w, pattern in WORDS.items() if w is not Word.UNIT)
    + ")(?![a-z])"
)
_QUANTITY = re.compile(
    "(?:(?:measured|reported|final) )?(?:conc|concentration|concentracion|konz|konzentration|content"
    "|gehalt|teneur|contenido|amount|mass fraction)|reported|measured|found"
)
# These name the laboratories only where nothing else does.
_INSTITUTION = re.compile(
    r"\b(?:sites?|cent(?:re|er|ro)s?|zentrum|standort|institut(?:e|o|ion)?|facility|nmi|org"
    r"|organi[sz]ation|company|firma|entreprise|empresa|hospital|clinic|laborator\w+|lab|labo)\b"
)
_KIND = re.compile(r"\b(?:type|typ|tipo|kind|class|category|description|label)\b|probenart")
_IDENTIFIER = re.compile(
    r"\b(?:id|no|nr|code|containers?|jars?|vials?|bags?|ampoules?|tubes?|flacon|flasche|frasco|lot"
    r"|batch|charge|year|round)$"
)
_TREATMENT = re.compile(r"\b(?:\w*treatment|condition|lot|batch|charge|group|year|round)\b")
_ELEMENT = re.compile(
    "(?:A[cglrsu]|B[aeir]?|C[adelorsu]?|Dy|E[ru]|Fe?|G[ade]|H[efgo]?|I[nr]?|Kr?|L[aiu]|M[gno]"
    r"|N[abdei]?|Os?|P[bdrt]?|R[behu]|S[bceimnr]?|T[abehilm]|U|V|W|Xe|Yb?|Z[nr])(?:\d?O\d?)?"
)
_METADATA = {
    Metadata.QUANTITY: re.compile(
        r"\b(?:uncertainty|incertitude|incertidumbre|(?:mess)?unsicherheit|lo[dq]|dilution|einwaage|mu"
        r"|(?:sample|portion) (?:weight|mass|volume|size|amount))\b"
    ),
    Metadata.REMARK: re.compile(
        r"\b(?:comment(?:s|aires?)?|comentarios?|remarks?|remarques?|notes?|notas?|notiz|kommentare?"
        r"|(?:be|an)merkung(?:en)?|observations?|observacion(?:es)?|status|flag)\b"
    ),
    Metadata.METHOD: re.compile(r"\b(?:methode?|metodo|technique|verfahren)\b"),
    Metadata.CIRCUMSTANCE: re.compile(
        r"\b(?:date|datum|fecha|time|heure|hora|uhrzeit|operators?|operateur|operador|analyste?"
        "|analista|prue?fer|bearbeiter|instrument|equipment|gerae?t|appareil|equipo|country|pays"
        r"|land|pais|e ?mail)\b"
    ),
    Metadata.INDEX: re.compile(r"\bunnamed\b|^(?:n|no|nr|id|row|rownames|index|pos|lfd nr)?$"),
}
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*(?:\([^()]*\))?)[)\]]")
_ORDINALS = {
    word: str(place)
    for place, words in enumerate(
        ("first premier erste erster primero", "second deuxieme zweite zweiter segundo", "third"), 1
    )
    for word in words.split()
}


class Heading(NamedTuple):
    """A parsed heading: “Pb, day 2 (mg/kg)” is "Pb", ((DAY, "2"),) and "mg/kg"."""

    rest: str
    parts: tuple[tuple[Word, str], ...]
    unit: str


def _plain(text: str) -> str:
    """Lower the case and drop the accents, letter for letter."""
    return "".join(unicodedata.normalize("NFKD", c)[0].lower()[0] for c in text)


@lru_cache(maxsize=4096)
def _fold(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", _plain(clean(text))))


def fold(text: str) -> str:
    """Normalise a heading: lower case, with no accents or punctuation.

    >>> fold(" Répétition_No. ")
    'repetition no'
    """
    return _fold(text[:120])


def without_brackets(text: str) -> str:
    return fold(_BRACKETED.sub(" ", split_unit(text)[0]))


def split_unit(text: str) -> tuple[str, str]:
    """Separate a heading from the unit that it gives.

    >>> split_unit("Ergebnis [mg/kg]"), split_unit("Result in %"), split_unit("Level A")
    (('Ergebnis', 'mg/kg'), ('Result', '%'), ('Level A', ''))
    """
    text = clean(text[:120])
    for found in _BRACKETED.finditer(text):
        unit = re.sub("^(?:in|en) ", "", found[1].strip())
        if is_unit(unit) and unit not in ("A", "d"):  # those two rather name a replicate
            return clean(text[: found.start()] + text[found.end() :]), unit
    for found in re.finditer(r"^|,? (?:in |en |/ )?|[,_/]|(?=%)", text):
        unit = text[found.end() :]
        if is_unit(unit) and (re.search("[/%‰°]|^pp", unit) or found[0].strip() in ("in", "en")):
            return text[: found.start()], unit
    return text, ""


@lru_cache(maxsize=256)
def word_of(heading: str) -> Word | None:
    """Return what a heading names, if it does no more than that: “Lab no.”, but not “Lab 2”."""
    if re.search(r"\(\s*(?:\d+|[A-Fa-f])\s*\)", heading[:120]):
        return None
    if re.search(r"[^\W\d][ _-][IJKN]$", clean(heading[:120])):
        return None  # “Laboratory K” is one of them; ISO 5725 heads them all “Laboratory i”
    folded = without_brackets(heading)
    if re.fullmatch(f"(?:blind ?)?(?:{_CODE})", folded) and folded != "id":
        return Word.CODE
    word = next((word for word, whole in _WHOLE.items() if whole.fullmatch(folded)), None)
    if word is Word.SAMPLE and re.search(_CODE, folded):
        return Word.SAMPLE_CODE
    if word is None and is_corner(heading):
        return Word.LAB
    return word


def is_corner(heading: str) -> bool:
    r"""Recognise “Laboratory \ Level”, which heads the rows and the columns at once."""
    halves = [without_brackets(half) for half in re.split(r"[\\/|]", heading[:120])]
    return len(halves) == 2 and all(
        any(_WHOLE[word].fullmatch(half) for half in halves) for word in (Word.LAB, Word.LEVEL)
    )


def is_name(heading: str) -> bool:
    """Tell “Lab name” from “Lab code”, which is the better label where a file has both."""
    return re.search(_NAME, fold(heading)) is not None


def is_place(label: str) -> bool:
    """Recognise a label that numbers a replicate or a sample: 1, a, II."""
    return re.fullmatch(r"\d{1,3}|[A-Za-z]|[IV]+", label) is not None


def is_plural(heading: str) -> bool:
    return re.search("(?:[^i]s|se|te|en)$", without_brackets(heading)) is not None


def metadata_of(heading: str) -> Metadata | None:
    if heading in ("N", "NO", "s"):  # nitrogen and its oxide; a standard deviation
        return Metadata.QUANTITY if heading == "s" else None
    folded = fold(split_unit(heading)[0] or heading)
    if without_brackets(heading) == "u":  # U (k = 2)
        return Metadata.QUANTITY
    return next((kind for kind, names in _METADATA.items() if names.search(folded)), None)


def is_metadata(heading: str) -> bool:
    return metadata_of(heading) is not None


def hinted_word(heading: str) -> Word | None:
    """Return what a heading such as “Sample type” or “Reporting site” may name, among other words."""
    if is_metadata(heading) or split_unit(heading)[1]:
        return None
    folded = fold_camel_case(heading)
    words = [Word[found.lastgroup or ""] for found in _WITHIN.finditer(folded)]
    if _KIND.search(folded) and words in ([], [Word.SAMPLE]) and not _INSTITUTION.search(folded):
        return Word.MATERIAL if words or folded == "probenart" else None
    if words:
        return words[-1]
    return Word.LAB if _INSTITUTION.search(folded) else None


def fold_camel_case(text: str) -> str:
    """Fold a heading, parting “LabId” into its words too."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:120]))


def is_identifier(heading: str) -> bool:
    """Recognise a heading under which whole numbers are labels: “Vial”, “Order no.”."""
    return heading != "NO" and _IDENTIFIER.search(fold_camel_case(heading)) is not None


def is_treatment(heading: str) -> bool:
    return _TREATMENT.search(fold_camel_case(heading)) is not None


def is_quantity(heading: str) -> bool:
    """Recognise a generic name for the result, such as “Concentration”, which is no level."""
    return _QUANTITY.fullmatch(without_brackets(heading)) is not None


def is_blank(heading: str) -> bool:
    return re.search(r"\b(?:blan[ck]o?|blk|blind|leer|zero|0)", fold(heading)) is not None


def is_element(label: str) -> bool:
    """Recognise the symbol of a chemical element or of its oxide."""
    return _ELEMENT.fullmatch(label) is not None


def parse_heading(text: str) -> Heading:
    """Find the labels in the heading of a column of results.

    >>> parse_heading("Pb, Tag 2 (mg/kg)").parts[0][1], parse_heading("2nd result").parts
    ('2', ((<Word.VALUE: 9>, '2'),))
    """
    text, unit = split_unit(text)
    if word := word_of(text):
        return Heading("", ((word, ""),), unit)
    if short := re.fullmatch(r"[RrXxYy#][ _]?(\d{1,2})", text):
        return Heading("", ((Word.VALUE, short[1]),), unit)
    found = list(_WITHIN.finditer(_plain(text)))
    if not found:
        return Heading(text, (), unit)
    ends = [*(match.start() for match in found[1:]), len(text)]
    parts = [
        (Word[match.lastgroup or ""], _label(text[match.end() : end]))
        for match, end in zip(found, ends, strict=True)
    ]
    rest = _label(text[: found[0].start()])
    place = re.fullmatch(r"(\d+)(?:st|nd|rd|th|er|re|e|eme|o|a)?", fold(rest))
    if not parts[0][1] and (ordinal := place[1] if place else _ORDINALS.get(fold(rest))):
        rest, parts[0] = "", (parts[0][0], ordinal)
    return Heading(rest, tuple(parts), unit)


def _label(text: str) -> str:
    text = re.sub(
        r"^(?:no|nr|n°|nº)\b\.?", "", text.strip(" _:#.,;/-–"), flags=re.IGNORECASE
    ).strip()
    return text[1:-1].strip() if re.fullmatch(r"\([^()]*\)", text) else text
