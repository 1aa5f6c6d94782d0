"""A step is a function that a rule calls. A job is one call, as Snakemake filled the rule in."""

import enum
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

Files = Mapping[str, str | list[str]]  # by the names that the rule gives them

# A rule's inputs under this name must exist first, and count in its recipe, but are no argument.
AFTER = "after"


class Stage(enum.StrEnum):
    """The parts of a run, in the order in which its progress is reported."""

    INGEST = "ingest"
    HAZARD_PLOTS = "hazard plots"
    FIT = "fit"
    SIMULATE = "simulate"
    RENDER = "render"
    AUDIT = "audit"
    REPORT = "report"


@dataclass(frozen=True)
class Step:
    """A function in `steps`, as a rule's `step` param. Snakemake would call a bare function."""

    function: Callable[..., None]
    stage: Stage
    retires_worker: bool = False  # whether it leaves its process too large to be used again

    @property
    def name(self) -> str:
        """Return the name under which `steps` has it."""
        return self.function.__name__


@dataclass(frozen=True, eq=False)
class Job:
    """A rule's step, with the inputs, outputs and other params that are its keyword arguments."""

    rule: str
    step: Step
    inputs: Files
    outputs: Files
    params: Mapping[str, Any]
    log: str

    @classmethod
    def of(cls, rule: str, inputs: Any, outputs: Any, params: Any, log: Any) -> "Job":
        """Return the job that Snakemake's named lists describe."""
        others = dict(params.items())
        step = others.pop("step")
        job = cls(rule, step, _by_name(inputs), _by_name(outputs), others, str(log[0]))
        if len(job.input_paths) != len(inputs) or len(job.output_paths) != len(outputs):
            raise TypeError(f"every input and output of the rule {rule} needs a name")
        return job

    @property
    def input_paths(self) -> list[str]:
        """Return every file that the job needs."""
        return _flattened(self.inputs)

    @property
    def output_paths(self) -> list[str]:
        """Return every file that the job writes."""
        return _flattened(self.outputs)

    @property
    def arguments(self) -> dict[str, Any]:
        """Return the keywords with which the step's function is called."""
        read = {name: paths for name, paths in self.inputs.items() if name != AFTER}
        return dict(**read, **self.outputs, **self.params)


def _by_name(named_list: Any) -> Files:
    return {
        name: str(paths) if isinstance(paths, str) else [str(path) for path in paths]
        for name, paths in named_list.items()
    }


def _flattened(files: Files) -> list[str]:
    lists = ([paths] if isinstance(paths, str) else paths for paths in files.values())
    return [path for paths in lists for path in paths]
