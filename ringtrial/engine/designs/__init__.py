"""The designs, by name. Each is a subclass of `Design` in a file of this folder."""

from ringtrial.engine.designs.base import Design
from ringtrial.engine.registry import Kind, Registry
from ringtrial.engine.wording import listing

DESIGNS: Registry[Design] = Registry(__name__)


class DesignSpecificKind(Kind):
    """A procedure or an estimator, which may be meant for some designs only."""

    designs: tuple[str, ...] = ()  # their names; if empty, all

    def suits(self, design: str) -> bool:
        return not self.designs or design in self.designs

    @property
    def design_titles(self) -> str:
        return listing((DESIGNS[name].title.lower() for name in self.designs or DESIGNS), "or")
