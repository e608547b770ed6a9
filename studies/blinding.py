"""Finding what in a text would reveal which laboratory has a code, or what a sample is."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator

from accounts.models import NOBODY
from studies.countries import names_of
from studies.models import Laboratory, Role, Sample, Study, Target
from studies.places import containers
from studies.sample_codes import codes_in

# Words that many names share, and that so give nobody away.
_COMMON = """
    and the for von van der den del des und dr prof mrs ltd inc plc gmbh company group
    lab labs laboratory laboratories labor laboratoire laboratorio laboratorium
    institute institut instituto university centre center department national federal central
    research test tests testing analysis analytical materials quality control services works
    standards technical technology chemical chemistry operator supervisor technician analyst
    all same both one two first second results result level levels day days sample samples
    goods receiving reception
"""
# The same, of mail addresses.
_COMMON_IN_ADDRESSES = """
    info office admin contact mail email post team service support sales head manager director
    com org net edu gov gob gouv govt uni univ example
    gmail googlemail outlook hotmail live yahoo icloud web gmx online proton protonmail
"""


def _words(text: str) -> tuple[str, ...]:
    """Split into words without case or accents. Each ideograph is a word."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return tuple(re.findall(r"[\u3040-\u9fff]|[^\W_\u3040-\u9fff]+", "".join(letters).casefold()))


class Names:
    """The names of a study's laboratories, supervisors and operators, and where they are.

    What is found is for the coordinator alone. With `only`, the names are those of one laboratory,
    which may then be told too. `operators` adds those of a draft.
    """

    def __init__(self, study: Study, only: Laboratory | None = None, operators: str = "") -> None:
        # What the study is about is bound to be in its report, though a laboratory be named for it.
        subject = [study.title, study.method, *study.measurands.values_list("name", flat=True)]
        innocent = {*_COMMON.split(), *_words(" ".join(subject))}
        self._by_words: dict[tuple[str, ...], str] = {}
        for place in _places(study, only):  # Only whole: "New" and "United" give nobody away.
            if len("".join(words := _words(place))) > 1 and not innocent.issuperset(words):
                self._by_words.setdefault(words, place)
        for name in _names(study, only, operators):
            words = _words(name)
            if len(words) > 1 or (len("".join(words)) > 1 and not "".join(words).isdecimal()):
                self._by_words[words] = name
            for written in re.findall(r"[^\W\d_]{3,}", name):
                if not written.islower() and not innocent & set(_words(written)):
                    self._by_words.setdefault(_words(written), written)
        # A name that is on record in another script is often spelt in Latin letters here alone.
        innocent.update(_COMMON_IN_ADDRESSES.split())
        for address in _addresses(study, only):
            for written in re.findall(r"[^\W\d_]{3,}", address.rpartition(".")[0]):
                if not innocent & set(_words(written)):
                    self._by_words.setdefault(_words(written), written.capitalize())
        self._lengths = sorted({len(words) for words in self._by_words}, reverse=True)

    def found_in(self, text: str) -> list[str]:
        """Return each name, or telling part of one, that the text contains."""
        words, found, start = _words(text), [], 0
        while start < len(words):
            stretches = (words[start : start + length] for length in self._lengths)
            match = next((each for each in stretches if each in self._by_words), ())
            if match:
                found.append(self._by_words[match])
            start += len(match) or 1
        return list(dict.fromkeys(found))


def _names(study: Study, only: Laboratory | None, drafted: str) -> Iterator[str]:
    laboratories = study.laboratories.all()
    supervisors = study.memberships.filter(role=Role.SUPERVISOR)
    if only:
        laboratories = laboratories.filter(pk=only.pk)
        supervisors = supervisors.filter(laboratory=only)
    for names in laboratories.values_list("name", "organisation", "recipient"):
        yield from filter(None, names)
    yield from supervisors.values_list("user__name", flat=True)
    submitted = laboratories.values_list("submissions__operators", flat=True)
    for operators in filter(None, (*submitted, drafted)):
        yield from (name.strip() for name in re.split(r"[,;\n&()]| and ", operators))


def _addresses(study: Study, only: Laboratory | None) -> Iterator[str]:
    laboratories = study.laboratories.filter(pk=only.pk) if only else study.laboratories.all()
    yield from laboratories.exclude(contact__endswith=NOBODY).values_list("contact", flat=True)
    members = study.memberships.filter(laboratory__in=laboratories)
    members = members.exclude(user__email__endswith=NOBODY)
    yield from members.values_list("user__email", flat=True)
    invited = study.invitations.filter(laboratory__in=laboratories, revoked_at=None)
    yield from invited.exclude(email__endswith=NOBODY).values_list("email", flat=True)


def _places(study: Study, only: Laboratory | None) -> Iterator[str]:
    laboratories = study.laboratories.filter(pk=only.pk) if only else study.laboratories.all()
    parts = ("country", "city", "region", "street", "telephone", "tracking_number")
    for country, *others in laboratories.values_list(*parts):
        yield from names_of(country) if country else ()
        # A state's abbreviation, such as IN or OR, is often a word too.
        yield from (part for part in others if len(part) > 3 or not part.isupper())


def sample_secrets_in(text: str, study: Study, *, knows_key: bool) -> list[str]:
    """Return what in a text could tell a laboratory what its coded samples are.

    Someone who does not know the key is warned of any two codes, and so learns nothing of it.
    """
    places = containers(study)
    if not any(map(any, places)):
        return []
    codes = codes_in(text)
    phrases: dict[str, str] = {}  # what to look for, and how to quote it
    for name in study.levels.values_list("name", flat=True) if study.coded_replicates else ():
        # A name such as 1, 0.5 or A is a level only where the text says so.
        if re.fullmatch(r"\d*|[a-z]{1,2}", "".join(_words(name))):
            phrases |= {
                f"{word} {name}": f"level {name}" for word in ("level", "levels", "material")
            }
        else:
            phrases[name] = name
    for sample, replicate in places if codes else ():
        titles = ("sample", "material") if sample else ("replicate", "duplicate")
        phrases |= {each: each for each in (f"{title} {sample or replicate}" for title in titles)}
    found = [shown for phrase, shown in phrases.items() if _contains(text, phrase)]
    blanks = Target.objects.filter(level__study=study, use=Target.Use.BLANK)
    if _contains(text, "blank") and not _contains(" ".join(found), "blank") and blanks.exists():
        found.append("blank")
    if study.coded_replicates and len(codes) > 1:
        found += sorted(_duplicates(study, codes) if knows_key else codes)
    return list(dict.fromkeys(found))


def _contains(text: str, phrase: str) -> bool:
    return f" {' '.join(_words(phrase))} " in f" {' '.join(_words(text))} "


def _duplicates(study: Study, codes: set[str]) -> set[str]:
    """Return those of the codes that are replicates of each other. A replacement is none."""
    samples = Sample.objects.filter(laboratory__study=study, code__in=codes).exclude(level=None)
    cells = defaultdict(list)
    for sample in samples:
        cells[sample.laboratory_id, sample.level_id].append(sample)
    return {
        sample.code
        for cell in cells.values()
        if len({sample.replicate for sample in cell}) > 1
        for sample in cell
    }
