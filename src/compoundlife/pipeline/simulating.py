"""Draw and fit one job's share of a study."""

import io
from typing import Any

import numpy as np

from compoundlife.pipeline import plan
from compoundlife.pipeline.files import write
from compoundlife.simulation.records import pack
from compoundlife.simulation.sampling import draw


def simulate(paper: str, design: dict[str, Any], seed: int, share: range, output: str) -> None:
    study, estimate = plan.study(paper, design, seed), plan.module(paper, "study").estimate
    batches = [
        pack(estimate(cell, draw(study, cell, replicates), design))
        for cell, replicates in study.batches(share)
    ]
    content = io.BytesIO()
    np.save(content, np.concatenate(batches))
    write(output, content.getvalue())
