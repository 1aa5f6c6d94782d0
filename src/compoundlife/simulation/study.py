"""What every simulation study does, whether it is a published paper's or a manuscript's."""

import functools
import io
import itertools
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from compoundlife.errors import InputError
from compoundlife.simulation.sampling_plan import Cell, SamplingPlan

Columns = dict[str, np.ndarray]  # each has one entry for each replicate

_MOST_CELLS_TIMED = 12
_SECONDS_TO_TIME_A_CELL = 0.15


@dataclass(frozen=True)
class Study(ABC):
    """A Monte Carlo study. A subclass says which samples it draws, and what it makes of them.

    `design` holds its settings from the configuration, among them `replicates` and `sizes`. The
    Snakefile makes the four papers' studies at every start, so those import their estimators
    inside `replicate`.
    """

    name: str
    design: Mapping[str, Any]
    seed: int

    @abstractmethod
    def cells(self) -> list[Cell]:
        """Return the settings at which samples are drawn."""

    @abstractmethod
    def replicate(self, cell: Cell, replicates: range) -> Columns:
        """Draw and fit some of a cell's samples, and return what is to be kept of each."""

    @abstractmethod
    def summarise(self, cell: Cell, records: np.ndarray) -> list[dict[str, Any]]:
        """Return a cell's rows of the summary. The records' fields are `replicate`'s columns."""

    @abstractmethod
    def time_limit(self, samples: int) -> int:
        """Return the minutes that a cluster should allow a job of so many samples."""

    def check(self) -> None:  # noqa: B027 (the configuration's schema is enough for most studies)
        """Raise InputError if the results of the study would mean nothing."""

    @property
    def values_per_batch(self) -> int:
        """Return how many simulated times are held at once. No result depends on it."""
        return 500_000

    @functools.cached_property
    def plan(self) -> SamplingPlan:
        """Return the numbering of the study's samples."""
        return SamplingPlan(self.name, self.cells(), self.design["replicates"], self.seed)

    def run(self, share: range) -> bytes:
        """Return the records of the samples with these numbers, as the content of a .npy file."""
        batches = self.plan.batches(share, self.values_per_batch)
        records = [as_records(self.replicate(cell, replicates)) for cell, replicates in batches]
        content = io.BytesIO()
        np.save(content, np.concatenate(records))
        return content.getvalue()

    def summary(self, paths: Sequence[Path]) -> list[dict[str, Any]]:
        """Return the rows of the whole summary, from the files that `run` gave, in order."""
        pairs = zip(self.plan.cells, records_by_cell(self.plan, paths), strict=True)
        return [row for cell, records in pairs for row in self.summarise(cell, records)]

    def seconds_a_sample(self) -> float:
        """Return the mean processor time of a sample, measured on the first few of some cells."""
        cells = self.plan.cells
        stride = math.ceil(len(cells) / _MOST_CELLS_TIMED)
        seconds = [self._time_cell(cell) for cell in cells[::stride]]
        return sum(seconds) / len(seconds)

    def _time_cell(self, cell: Cell) -> float:
        """Return the seconds for one sample, from the first batch that is long enough to time."""
        self.replicate(cell, range(1))  # this compiles what the cell needs
        for power in itertools.count(1):
            size = min(4**power, self.plan.replicates)
            began = time.process_time()
            self.replicate(cell, range(size))
            seconds = time.process_time() - began
            if seconds > _SECONDS_TO_TIME_A_CELL or size == self.plan.replicates:
                break
        return seconds / size

    def scaled_time_limit(self, seconds_a_value: float, samples: int) -> int:
        """Return five times the measured minutes, with five more to start and compile."""
        return 5 + math.ceil(5 * samples * max(self.design["sizes"]) * seconds_a_value / 60)


def as_records(columns: Columns) -> np.ndarray:
    """Return columns as a structured array. Fields have fixed widths, so all jobs' arrays join."""
    fields = [
        (name, "S11" if column.dtype.kind == "U" else "f8", column.shape[1:])
        for name, column in columns.items()
    ]
    records = np.zeros(len(next(iter(columns.values()))), fields)
    for name, column in columns.items():
        records[name] = column
    return records


def records_by_cell(plan: SamplingPlan, paths: Sequence[Path]) -> Iterator[np.ndarray]:
    """Yield each cell's records in turn, holding no more than a job and a cell in memory."""
    count = 0
    pending: list[np.ndarray] = []
    for path in paths:
        try:
            records = np.load(path)
        except (ValueError, EOFError) as error:
            raise InputError(f"{path} is damaged ({error}); delete it and run again") from None
        count += len(records)
        records = np.concatenate([*pending, records])
        complete = len(records) // plan.replicates * plan.replicates
        yield from records[:complete].reshape(-1, plan.replicates)
        pending = [records[complete:].copy()]
    if count != plan.size:
        raise InputError(f"{plan.name}'s jobs hold {count} replicates, not {plan.size}")
