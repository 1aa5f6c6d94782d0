"""Which samples a simulation study draws, and how they are shared among jobs."""

from collections.abc import Iterator
from dataclasses import dataclass


def truth_text(truth: dict[str, float]) -> str:
    """Return true parameter values as they are written in a study's summary.

    >>> truth_text({"shape": 1.5, "scale": 2.0})
    'shape=1.5, scale=2'
    """
    return ", ".join(f"{name}={value!r}".removesuffix(".0") for name, value in truth.items())


@dataclass(frozen=True)
class Cell:
    """One setting of a study: samples of size n from a model at its true parameters."""

    model: str
    truth: dict[str, float]
    n: int


@dataclass(frozen=True)
class SamplingPlan:
    """All the samples of a study, numbered through the cells in order, `replicates` to a cell.

    The name and the seed choose the random streams.
    """

    name: str
    cells: list[Cell]
    replicates: int
    seed: int

    @property
    def size(self) -> int:
        """Return the number of samples in all the cells together."""
        return len(self.cells) * self.replicates

    def shares(self, samples_per_job: int) -> list[range]:
        """Return the numbers of the samples that each job is to draw."""
        starts = range(0, self.size, samples_per_job)
        return [range(start, min(start + samples_per_job, self.size)) for start in starts]

    def batches(self, share: range, most_values: int) -> Iterator[tuple[Cell, range]]:
        """Yield a share as cells with their replicate numbers, in batches that fit in memory."""
        sample = share.start
        while sample < share.stop:
            index, first = divmod(sample, self.replicates)
            cell = self.cells[index]
            size = min(share.stop - sample, self.replicates - first, max(most_values // cell.n, 1))
            yield cell, range(first, first + size)
            sample += size
