"""Each design in words, by its name: for the coordinator, the laboratories and the report."""

from ringtrial.design_descriptions.base import DesignDescription
from ringtrial.engine.registry import Registry

DESCRIPTIONS: Registry[DesignDescription] = Registry(__name__)
