"""Random samples that depend only on the seed, the study, the cell and the replicate's number."""

import hashlib
import json

import numpy as np

from compoundlife.distributions.distribution import distribution
from compoundlife.simulation.design import Cell, Study


def uniforms(study: Study, cell: Cell, replicates: range) -> np.ndarray:
    """One row a replicate. Philox counts its way to any replicate without drawing those before."""
    truth = sorted((name, float(value)) for name, value in cell.truth.items())
    identity = json.dumps([study.seed, study.name, cell.model, truth, cell.n])
    key = int.from_bytes(hashlib.sha256(identity.encode()).digest()[:16], "little")
    counts = -(-cell.n // 4)  # each count yields four words
    stream = np.random.Philox(key=key, counter=replicates.start * counts)
    words = stream.random_raw((len(replicates), 4 * counts))[:, : cell.n]
    return ((words >> np.uint64(12)) + 0.5) * 2.0**-52


def draw(study: Study, cell: Cell, replicates: range) -> np.ndarray:
    return distribution(cell.model, **cell.truth).ppf(uniforms(study, cell, replicates))
