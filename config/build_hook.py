"""Hatchling's build hook, which keeps copies of the application out of an editable install."""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class EditableHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # This takes the place of `force-include` only if it names some file.
        records = f"{self.metadata.name}-{self.metadata.version}.dist-info"
        build_data["force_include_editable"] = {"README.md": f"{records}/README.md"}
