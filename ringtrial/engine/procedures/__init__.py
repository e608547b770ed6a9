"""The outlier procedures, by name. Each is a subclass of `Procedure` in a file of this folder."""

from typing import TYPE_CHECKING

from ringtrial.engine.registry import Registry

if TYPE_CHECKING:
    from ringtrial.engine.procedures.base import Procedure

PROCEDURES: "Registry[Procedure]" = Registry(__name__)
