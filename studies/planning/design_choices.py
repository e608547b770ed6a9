"""The designs as the coordinator chooses them: each one, and its uses that have their own names."""

from dataclasses import dataclass
from typing import Any

from ringtrial.design_descriptions import DESCRIPTIONS, DesignDescription
from ringtrial.design_descriptions.base import PlannedCell
from studies.instructions import planned_cell
from studies.models import Study
from studies.planning.diagram import Diagram, diagram


@dataclass(frozen=True)
class DesignChoice:
    name: str
    title: str
    what: str
    when: str
    description: DesignDescription
    cell: PlannedCell

    @property
    def standard(self) -> str:
        return self.description.standard

    @property
    def plan(self) -> dict[str, Any]:
        """The fields of `Study` that it sets."""
        return {
            "design": self.description.name,
            "samples": self.cell.samples,
            "replicates": self.cell.replicates,
            "coded_replicates": self.cell.coded_replicates,
        }

    @property
    def diagram(self) -> Diagram:
        cell = self.cell
        return diagram(self.description, cell.samples, cell.replicates, cell.coded_replicates)


def design_choices() -> dict[str, DesignChoice]:
    found = []
    for each in DESCRIPTIONS.values():
        counts = each.usual()
        usual = PlannedCell(counts["samples"], counts["replicates"])
        found.append(DesignChoice(each.name, each.title, each.what, each.when, each, usual))
        found += [
            DesignChoice(named.name, named.title, named.what, named.when, each, named.cell)
            for named in each.named_cells
        ]
    return {choice.name: choice for choice in found}


def choice_of(study: Study) -> DesignChoice:
    named = study.design_description.named(planned_cell(study))
    return design_choices()[named.name if named else study.design]
