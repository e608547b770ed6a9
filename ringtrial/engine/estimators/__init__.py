"""The estimators, by name. Each is a subclass of `Estimator` in a file of this folder."""

from typing import TYPE_CHECKING

from ringtrial.engine.registry import Registry

if TYPE_CHECKING:
    from ringtrial.engine.estimators.base import Estimator

ESTIMATORS: "Registry[Estimator]" = Registry(__name__)
