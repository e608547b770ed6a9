"""Countries by their ISO 3166-1 codes, and recognising one by a name or a code."""

import gettext
import unicodedata
from collections import defaultdict
from functools import cache

import pycountry

from accounts.exceptions import Refused
from ringtrial.reading.typography import quote

_LANGUAGES = """
    ar bg cs da de el es et fi fr he hr hu id is it ja ko lt lv nb_NO nl pl pt pt_BR ro ru sk sl sr
    sv th tr uk vi zh_CN zh_TW
"""
_KOSOVO = {"XK": "Kosovo"}  # ISO 3166 leaves this code to its users, and couriers use it.
# Everyday names that the standard lacks.
_OTHER_NAMES = {
    "AE": ("UAE",),
    "BA": ("Bosnia",),
    "BN": ("Brunei",),
    "CD": ("DR Congo", "Democratic Republic of the Congo"),
    "CI": ("Ivory Coast",),
    "CN": ("PR China",),
    "CV": ("Cape Verde",),
    "GB": ("UK", "Great Britain", "Britain", "England", "Scotland", "Wales", "Northern Ireland"),
    "IE": ("Republic of Ireland", "Éire"),
    "KR": ("Korea", "Republic of Korea"),
    "NL": ("Holland", "The Netherlands"),
    "PS": ("Palestine",),
    "RU": ("Russia", "Russland", "Россия"),
    "TR": ("Turkey",),
    "US": ("USA",),
}
_OTHER_CODES = {"EL": "GR"}  # as the European Union writes Greece


@cache
def country_names() -> dict[str, str]:
    """Return each country's English name by its code, in the order of the names."""
    names = {c.alpha_2: getattr(c, "common_name", c.name) for c in pycountry.countries} | _KOSOVO
    return dict(sorted(names.items(), key=lambda item: _spelling(item[1])))


def country_name(code: str) -> str:
    return country_names().get(code, code)


@cache
def _translations() -> list[gettext.NullTranslations]:
    return [
        gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True)
        for language in _LANGUAGES.split()
    ]


def _english_names(code: str) -> list[str]:
    country = pycountry.countries.get(alpha_2=code)
    standard = (getattr(country, kind, "") for kind in ("name", "official_name"))
    return [country_name(code), *filter(None, standard), *_OTHER_NAMES.get(code, ())]


@cache
def names_of(code: str) -> tuple[str, ...]:
    """Return what a country is called, in English and in other widely used languages."""
    english = _english_names(code)
    translated = (each.gettext(name) for each in _translations() for name in english)
    return tuple(dict.fromkeys([*english, *translated]))


def _spelling(text: str) -> str:
    """Keep the letters and digits, without case or accents, as static/js/studies-paste.js does."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).lower()))


@cache
def country_spellings() -> dict[str, str]:
    """Return the code for each name and code. A foreign name that two countries share is left out."""
    meanings = defaultdict(set)
    for code in country_names():
        for name in names_of(code):
            meanings[_spelling(name)].add(code)
    found = {spelling: min(codes) for spelling, codes in meanings.items() if len(codes) == 1}
    for code in country_names():
        found |= dict.fromkeys(map(_spelling, [code, *_english_names(code)]), code)
    codes = {country.alpha_3: country.alpha_2 for country in pycountry.countries} | _OTHER_CODES
    return found | {_spelling(other): code for other, code in codes.items()}


def find_country(text: str) -> str:
    """Return the code of the country that the text names, or ""."""
    if text.strip().lower() in ("n/a", "n.a."):  # These are not Namibia.
        return ""
    return country_spellings().get(_spelling(text), "")


def read_country(text: str) -> str:
    """Return the code for a name or a code, or "" for no text."""
    if text and not find_country(text):
        raise Refused(
            f"{quote(text)} is not a country that Ringtrial knows. Give its English name, or its "
            "code of two letters, such as DE.",
            field="country",
        )
    return text and find_country(text)
