"""Each design as a planner meets it: when to choose it, what to count, and its diagram."""

from dataclasses import dataclass

from ringtrial.engine.designs import DESIGNS
from studies.methods import METHODS
from studies.models import Study

MOST = 50  # of samples or replicates that a plan may ask for


@dataclass(frozen=True)
class Count:
    label: str
    usual: int = 2
    least: int = 2
    most: int = MOST
    hint: str = ""


@dataclass(frozen=True)
class Layout:
    name: str
    what: str
    when: str
    samples: Count | int  # a number, where the design fixes it
    replicates: Count | int
    coded_samples: bool = False  # each sample of a cell is a container with a blind code

    @property
    def title(self) -> str:
        return DESIGNS[self.name].title

    @property
    def standard(self) -> str:
        return DESIGNS[self.name].standard

    def usual(self) -> dict[str, int]:
        counts = {"samples": self.samples, "replicates": self.replicates}
        return {key: c.usual if isinstance(c, Count) else c for key, c in counts.items()}

    @property
    def diagram(self) -> "Diagram":
        return diagram(self.name, **self.usual())


LAYOUTS = {
    layout.name: layout
    for layout in (
        Layout(
            "uniform",
            "Each laboratory repeats the measurement on the same material.",
            "The usual choice. Take it if you are not sure.",
            1,
            Count("Replicates at each level", hint="Two are usual."),
        ),
        Layout(
            "split",
            "Each laboratory measures two similar materials, once each.",
            "When an operator who knows the first result could be influenced by it.",
            2,
            1,
            coded_samples=True,
        ),
        Layout(
            "heterogeneous",
            "Each laboratory repeats the measurement on each of several samples.",
            "When no two samples are alike, as with sand or leather, and their differences "
            "must not count against the method.",
            Count("Samples at each level"),
            Count("Replicates on each sample"),
            coded_samples=True,
        ),
        Layout(
            "determinations",
            "Each laboratory repeats a test whose result is an average.",
            "When the method defines a result as the mean of several determinations or specimens.",
            Count("Tests at each level"),
            Count("Determinations in each test", 3),
        ),
        Layout(
            "nested",
            "Each laboratory repeats the measurement on each of several days.",
            "When you also want the precision from day to day, and can afford the work.",
            Count("Days"),
            Count("Replicates on each day"),
        ),
        Layout(
            "staggered",
            "Each laboratory obtains two results on one day, and one on another.",
            "When you also want the precision from day to day, with the least work.",
            1,
            Count(
                "Results at each level",
                3,
                3,
                len(DESIGNS["staggered"].replicate_labels),
                "Three are usual. Each further one changes one more factor.",
            ),
        ),
    )
}


def cell_in_words(study: Study) -> str:
    """Say what one laboratory does at one level."""
    g, n = study.samples, study.replicates
    method = METHODS.get(study.built_in)
    unit = (method.replicate_title if method else "determination").lower()
    return {
        "uniform": f"{n} replicates" + (", each a coded sample" if study.coded_replicates else ""),
        "split": "one result on each of two similar materials",
        "heterogeneous": f"{n} replicates on each of {g} samples",
        "determinations": f"{g} tests, each of {n} {unit}{'s' * (n != 1)}",
        "nested": f"{n} replicates on each of {g} days",
        "staggered": f"{n} results: two repeats, then {n - 2} under changed conditions",
    }[study.design]


@dataclass(frozen=True)
class Node:
    x: int
    parent: int  # its x
    label: str


@dataclass(frozen=True)
class Diagram:
    """A cell as a tree, 240 units wide: the laboratory, its samples or days, and their results."""

    branches: list[Node]
    results: list[Node]
    shortened: bool


def diagram(design: str, samples: int, replicates: int) -> Diagram:
    title, g, n = DESIGNS[design].sample_title, min(samples, 3), min(replicates, 3)
    numbers = [str(number) for number in range(1, n + 1)]
    if design == "split":
        tree = {"Material a": ["1"], "Material b": ["1"]}
    elif design == "staggered":
        tree = {"Day 1": ["A", "B"], "Day 2": ["C"]}
    elif title is None:
        tree = {"One material": numbers}
    else:
        tree = {f"{title} {number}": numbers for number in range(1, g + 1)}
    branches, results = [], []
    for i, (label, leaves) in enumerate(tree.items()):
        x = 240 * (2 * i + 1) // (2 * len(tree))
        branches.append(Node(x, 120, label))
        results += [
            Node(x + 12 * (2 * j + 1 - len(leaves)), x, leaf) for j, leaf in enumerate(leaves)
        ]
    return Diagram(branches, results, (g, n) != (samples, replicates))
