"""Draw and fit one job's share of a study."""

import io
from types import ModuleType
from typing import Any

import numpy as np

from compoundlife.pipeline.jobs import write
from compoundlife.simulation.design import Study
from compoundlife.simulation.records import pack
from compoundlife.simulation.sampling import draw


def simulate(
    study: Study, paper: ModuleType, design: dict[str, Any], job: range, output: str
) -> None:
    batches = [
        pack(paper.estimate(cell, draw(study, cell, replicates), design))
        for cell, replicates in study.batches(job)
    ]
    content = io.BytesIO()
    np.save(content, np.concatenate(batches))
    write(output, content.getvalue())
