"""Each replicate's results, as structured arrays in one file a job."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from compoundlife.errors import InputError
from compoundlife.simulation.design import Study


def pack(columns: Mapping[str, np.ndarray]) -> np.ndarray:
    """Fields of fixed width, so that every job's array has one type."""
    kinds = [
        (name, "S11" if c.dtype.kind == "U" else "f8", c.shape[1:]) for name, c in columns.items()
    ]
    packed = np.zeros(len(next(iter(columns.values()))), kinds)
    for name, column in columns.items():
        packed[name] = column
    return packed


def to_bytes(batches: Iterable[Mapping[str, np.ndarray]]) -> bytes:
    content = io.BytesIO()
    np.save(content, np.concatenate(list(map(pack, batches))))
    return content.getvalue()


def by_cell(study: Study, paths: Sequence[Path]) -> Iterator[np.ndarray]:
    """Every cell's replicates in turn, holding no more than a job and a cell in memory."""
    expected, found = len(study.cells) * study.replicates, 0
    pending: list[np.ndarray] = []
    for path in paths:
        try:
            records = np.load(path)
        except (ValueError, EOFError) as error:
            raise InputError(f"{path} is damaged ({error}); delete it and run again") from None
        found += len(records)
        records = np.concatenate([*pending, records])
        whole = len(records) // study.replicates * study.replicates
        yield from records[:whole].reshape(-1, study.replicates)
        pending = [records[whole:].copy()]
    if found != expected:
        raise InputError(f"{study.name}'s jobs hold {found} replicates, not {expected}")
