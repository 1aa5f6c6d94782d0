"""Puts the repository's one copy of the workflow and data inside a wheel."""

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PROJECT = ("Snakefile", "config.yaml", "data", "envs", "profiles", "workflow")


class IncludeProject(BuildHookInterface):
    def initialize(self, version: str, build_data: dict) -> None:
        if version != "editable":  # which reads them from the checkout
            build_data["force_include"] |= {
                name: f"compoundlife/project/{name}" for name in PROJECT
            }
