"""The designs, by name. A new one is a subclass of `Design` and an entry here."""

from ringtrial.engine.designs.base import Design
from ringtrial.engine.designs.determinations import Determinations
from ringtrial.engine.designs.heterogeneous import Heterogeneous
from ringtrial.engine.designs.nested import Nested
from ringtrial.engine.designs.split import Split
from ringtrial.engine.designs.staggered import Staggered
from ringtrial.engine.designs.uniform import Uniform

DESIGNS: dict[str, Design] = {
    design.name: design
    for design in (Uniform(), Split(), Heterogeneous(), Determinations(), Nested(), Staggered())
}
