"""A snapshot of the design, levels and laboratories, and sentences on how two snapshots differ."""

from dataclasses import dataclass

from ringtrial.design_descriptions.base import Count
from studies.models import Study


@dataclass(frozen=True)
class PlanSnapshot:
    design: dict[str, str]  # by the label of its field
    levels: dict[int, str]
    laboratories: dict[int, tuple[str, str]]  # name and code

    @classmethod
    def of(cls, study: Study) -> "PlanSnapshot":
        description = study.design_description
        design = {"Design": description.title}
        for count, value in (
            (description.samples, study.samples),
            (description.replicates, study.replicates),
        ):
            if isinstance(count, Count):
                design[count.label] = str(value)
        design["Coded replicates"] = "yes" if study.coded_replicates else "no"
        listed = study.laboratories.values_list("pk", "name", "code")
        return cls(
            design,
            dict(study.levels.values_list("pk", "name")),
            {pk: (name, code) for pk, name, code in listed},
        )

    def changes_to(self, new: "PlanSnapshot") -> list[str]:
        sentences = [
            f"“{label}” changes from {old} to {new.design[label]}."
            for label, old in self.design.items()
            if new.design.get(label, old) != old
        ]
        for pk, name in self.levels.items():
            if pk not in new.levels:
                sentences.append(f"The level “{name}” is removed.")
            elif new.levels[pk] != name:
                sentences.append(f"The level “{name}” is renamed “{new.levels[pk]}”.")
        sentences += [
            f"The level “{name}” is added."
            for pk, name in new.levels.items()
            if pk not in self.levels
        ]
        for pk, (name, code) in self.laboratories.items():
            if pk not in new.laboratories:
                sentences.append(f"{name} is removed.")
            elif new.laboratories[pk][1] != code:
                sentences.append(f"{name} gets another code in place of {code}.")
        return sentences
