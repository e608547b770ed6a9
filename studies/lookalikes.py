"""Groups of levels whose coded samples look the same to a laboratory.

With coded replicates, whatever is true of one level alone shows which codes belong together. So
all that a laboratory reads beside a code is said of a group, and a group has at least two levels.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence

from studies.models import Level

Group = list[Level]


def divide(groups: Iterable[Group], feature: Callable[[Level], Hashable]) -> list[Group]:
    """Divide each group by a feature of its levels, as far as that leaves no level alone."""
    divided: list[Group] = []
    for group in groups:
        alike: dict[Hashable, Group] = defaultdict(list)
        for level in group:
            alike[feature(level)].append(level)
        shared = [part for part in alike.values() if len(part) > 1]
        rest = [part[0] for part in alike.values() if len(part) == 1]
        if (
            len(rest) == 1 and shared
        ):  # It needs company: those with nothing to show, or the fewest.
            company = min(shared, key=lambda part: (bool(feature(part[0])), len(part)))
            shared.remove(company)
            rest += company
        divided += filter(None, [*shared, rest])
    return divided


def known_groups(levels: Sequence[Level]) -> list[Group]:
    """Return the groups that laboratories could already tell apart.

    Each later grouping divides these, or comparing it with an earlier page would single a level out.
    """
    return divide([list(levels)], lambda level: level.known_group)
