"""Which results are out of date. That depends on content alone, never on a date.

A job's recipe is a digest of its step's code, its params, the versions of the packages, and its
inputs: a source file by its checksum, and an earlier result by that result's recipe. A result is
current if its receipt has that recipe, and its bytes are as they were written.
"""

import ast
import dataclasses
import enum
import functools
import hashlib
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from compoundlife import imports
from compoundlife.errors import InputError
from compoundlife.location import PROJECT
from compoundlife.papers.paper import Reference
from compoundlife.pipeline import files, manifest
from compoundlife.pipeline.jobs import Job, Step


class Recipes:
    """The recipes of one run's jobs, and the checksums that its source files had at first."""

    def __init__(self) -> None:
        self.checksums: dict[str, str] = {}
        self._makers: dict[str, Job] = {}
        self._recipes: dict[Job, str] = {}

    def add_source(self, path: str) -> None:
        """Take note of a file that no job makes, or raise InputError if it is missing."""
        if path not in self.checksums:
            if not os.path.isfile(path):
                raise InputError(f"{path} does not exist, and a job reads it")
            self.checksums[path] = files.checksum(path)

    def out_of_date(self, jobs: Sequence[Job]) -> list[str]:
        """Take note of all the run's jobs, and return those of their outputs that are not current.

        A missing output is not among them: Snakemake makes it if something needs it.
        """
        self._makers = {path: job for job in jobs for path in job.output_paths}
        return [
            path
            for path, job in self._makers.items()
            if os.path.isfile(path) and not files.is_made_by(path, self.of_job(job))
        ]

    def of_result(self, path: str) -> str:
        """Return the recipe that a result should have.

        A cluster's job knows no job but itself, and goes by the result's receipt.
        """
        if path in self._makers:
            return self.of_job(self._makers[path])
        return files.receipt(path).get("recipe", "")

    def of_job(self, job: Job) -> str:
        """Return the digest of all that a job's outputs depend on."""
        if job not in self._recipes:
            modules: set[str] = set()
            params = json.dumps(job.params, default=functools.partial(_as_json, modules=modules))
            code = code_digest(job.step, frozenset(modules))
            read = [self.checksums.get(path) or self.of_result(path) for path in job.input_paths]
            text = json.dumps([job.step.name, job.inputs, job.outputs, read, manifest.packages()])
            installed_at = json.dumps(str(PROJECT))[1:-1]  # which must not matter
            text = (text + params + code).replace(installed_at, "")
            self._recipes[job] = hashlib.sha256(text.encode()).hexdigest()[:32]
        return self._recipes[job]


def _as_json(param: Any, modules: set[str]) -> Any:
    """Return a param as plain data, and add to `modules` any code that it brings to the job."""
    if isinstance(param, range):
        return [param.start, param.stop]
    if isinstance(param, enum.Enum):
        return param.name
    if isinstance(param, Reference):
        modules.add(param.module)
    modules.add(type(param).__module__)
    values = {field.name: getattr(param, field.name) for field in dataclasses.fields(param)}
    return [type(param).__name__, values]


@functools.cache
def code_digest(step: Step, modules: frozenset[str]) -> str:
    """Return a checksum of the code that a step can run, given some further modules."""
    home = imports.source_file(step.function.__module__)
    source = source_of_function(home, step.name)
    imported = imports.imported_names(source, imports.package_of(home))
    ours = (name for name in imported if name.partition(".")[0] == imports.PACKAGE.name)
    paths = imports.dependencies(*ours, *modules)
    of_files = imports.digest(paths.union(*map(resources_of, paths)))
    return hashlib.sha256((source + of_files).encode()).hexdigest()


@functools.cache
def source_of_function(path: Path, function: str) -> str:
    """Return a module's source, less the functions that this one does not use, even indirectly."""
    body = _parsed(path).body
    unused = {node.name: node for node in body if isinstance(node, ast.FunctionDef)}
    waiting = [unused.pop(function)]
    while waiting:
        names = {node.id for node in ast.walk(waiting.pop()) if isinstance(node, ast.Name)}
        waiting += [unused.pop(name) for name in names & unused.keys()]
    return "\n".join(ast.unparse(node) for node in body if node not in unused.values())


@functools.cache
def _parsed(path: Path) -> ast.Module:
    return ast.parse(path.read_bytes())


@functools.cache
def resources_of(module: Path) -> list[Path]:
    """Return the style sheets and templates beside a module whose file or folder it names."""
    folder = module.parent
    return [
        path
        for path in _resources_in(folder)
        if f'"{path.relative_to(folder).parts[0]}"' in module.read_text(encoding="utf-8")
    ]


@functools.cache
def _resources_in(folder: Path) -> list[Path]:
    return [*folder.glob("*.mplstyle"), *folder.glob("templates/*.html")]
