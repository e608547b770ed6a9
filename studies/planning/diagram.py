"""The diagram of one cell of a design."""

from dataclasses import dataclass

from ringtrial.design_descriptions import DesignDescription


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


def diagram(
    description: DesignDescription, samples: int, replicates: int, coded_replicates: bool = False
) -> Diagram:
    g, n = min(samples, 3), min(replicates, 3)
    tree = description.tree(g, n)
    if coded_replicates:
        tree = {f"Code {letter}": [str(i)] for i, letter in enumerate("ABC"[:n], start=1)}
    branches, results = [], []
    for i, (label, leaves) in enumerate(tree.items()):
        x = 240 * (2 * i + 1) // (2 * len(tree))
        branches.append(Node(x, 120, label))
        results += [
            Node(x + 12 * (2 * j + 1 - len(leaves)), x, leaf) for j, leaf in enumerate(leaves)
        ]
    return Diagram(branches, results, (g, n) != (samples, replicates))
