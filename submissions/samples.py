"""A laboratory's view of its samples: by code, and by level unless that is secret too."""

from dataclasses import dataclass
from datetime import datetime

from studies.actions.samples import replacements_since
from studies.models import Laboratory, Level, Study
from studies.places import Place

WHOLE = Place("", "")


def hides_levels(study: Study) -> bool:
    """Say whether laboratories must not learn which samples share a level (ISO 5725-2 6.1.2 c)."""
    return study.coded_replicates


@dataclass(frozen=True)
class LaboratorySample:
    """One sample. Without a code it stands for a level whose results came with no samples."""

    level: Level | None  # none: practice
    secret: Place = WHOLE  # the part of a result's place that the code stands for
    codes: tuple[str, ...] = ()  # its own, then those of the samples that it replaced

    @property
    def code(self) -> str:
        return self.codes[0] if self.codes else ""

    @property
    def level_name(self) -> str:
        """The level, where the laboratory may know it."""
        return self.level.name if self.level and not self.secret.replicate else ""

    @property
    def level_title(self) -> str:
        name = self.level_name
        return f"Level {name}" if name and not name.lower().startswith("level") else name

    @property
    def title(self) -> str:
        sample = self.code and f"{'sample' if self.level else 'practice sample'} {self.code}"
        title = ", ".join(filter(None, (self.level_title, sample)))
        return title[0].upper() + title[1:]

    @property
    def key(self) -> str:
        """What the code stands for. For the coordinator alone."""
        if self.level and self.secret.replicate:
            return f"level {self.level.name}, replicate {self.secret.replicate}"
        return self.secret.sample

    @property
    def identity(self) -> str:
        """A key for form fields that reveals nothing secret, and survives the sample's replacement."""
        return str(self.level.pk) if self.level and self.secret == WHOLE else self.codes[-1]

    @property
    def order(self) -> tuple[int, str]:
        """The sort key. A replacement keeps its row, or a pasted column would be misaligned."""
        first_code = self.codes[-1] if self.codes else ""
        return (self.level.position if self.level and self.level_name else -1), first_code

    def place(self, part: str, label: str) -> Place:
        """Return the place of the result that the laboratory knows by these labels."""
        if self.secret.replicate:  # An extra result on replicate 2 is 2.2.
            return Place("", self.secret.replicate + ("" if label == "1" else f".{label}"))
        return Place(self.secret.sample or part, label)

    def labels(self, place: Place) -> tuple[str, str]:
        """The reverse of `place`."""
        if self.secret.replicate:
            return "", place.replicate.partition(".")[2] or "1"
        return "" if self.secret.sample else place.sample, place.replicate


def containers_of(laboratory: Laboratory, at: datetime | None = None) -> list[LaboratorySample]:
    """Return the samples in force, now or `at` that time, in an order that tells nothing secret."""
    samples = list(laboratory.samples.select_related("level"))
    replaced = {sample.replaced_by_id: sample for sample in samples if sample.replaced_by_id}
    later = replacements_since(laboratory.study, at) if replaced and at else set()
    found = []
    for sample in samples:
        if sample.replaced_by_id is None:
            chain = [sample]
            while earlier := replaced.get(chain[-1].pk):
                chain.append(earlier)
            codes = tuple(link.code for link in chain if link.code not in later)
            found.append(
                LaboratorySample(sample.level, Place(sample.sample, sample.replicate), codes)
            )
    return sorted(found, key=lambda container: container.order)


def withdrawn_codes(laboratory: Laboratory) -> list[str]:
    """Return the codes of its samples that no longer apply, in an order that tells nothing."""
    return sorted(laboratory.withdrawn_samples.values_list("code", flat=True))
