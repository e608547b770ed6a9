"""Finding the designs, outlier procedures and estimators: each is a file in its own folder."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib import import_module
from pkgutil import iter_modules
from typing import TypeVar


class Kind:
    """One of several alternatives. Code asks it what it does, and never compares its name."""

    name: str  # as it is given to the command and stored
    position = 100  # in lists of choices

    def faults(self) -> Iterator[str]:
        """Say what its file lacks, or sets in a way that would give untrue output."""
        yield from ()


K = TypeVar("K", bound=Kind)


class Registry(Mapping[str, K]):
    """An instance of each `Kind` that a package's modules define and give a name, by that name."""

    def __init__(self, package: str) -> None:
        self.package = package

    @cached_property
    def _kinds(self) -> dict[str, K]:
        files = iter_modules(import_module(self.package).__path__)
        modules = [import_module(f"{self.package}.{file.name}") for file in files]
        classes: list[type] = [
            found
            for module in modules
            for found in vars(module).values()
            if isinstance(found, type) and issubclass(found, Kind)
            if found.__module__ == module.__name__ and "name" in vars(found)
        ]
        kinds: dict[str, K] = {}
        for kind in sorted((each() for each in classes), key=lambda kind: kind.position):
            faults = ["Its name is taken."] if kind.name in kinds else list(kind.faults())
            if faults:
                raise TypeError(f"{kind.__module__} cannot be used. {' '.join(faults)}")
            kinds[kind.name] = kind
        return kinds

    def __getitem__(self, name: str) -> K:
        return self._kinds[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._kinds)

    def __len__(self) -> int:
        return len(self._kinds)
