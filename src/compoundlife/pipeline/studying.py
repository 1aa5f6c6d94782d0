"""The jobs of a manuscript's simulation."""

import itertools
import json
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from compoundlife.distributions.definitions import define_all
from compoundlife.papers.manuscript import study as own
from compoundlife.pipeline.files import write
from compoundlife.pipeline.manuscript_jobs import study_of
from compoundlife.report.tables import to_csv
from compoundlife.simulation import records

_MOST_CELLS, _LONG_ENOUGH = 12, 0.15  # to time; seconds for each


def pilot(
    name: str, design: dict[str, Any], seed: int, models: dict[str, Any], output: str
) -> None:
    """Check the study, compile what it needs, and time its first replicates."""
    define_all(models)
    own.check(design)
    study, rates = study_of(name, design, seed), []
    for cell in study.cells[:: -(-len(study.cells) // _MOST_CELLS)]:
        own.replicate(study, cell, range(1), design)
        for size in (min(4**power, study.replicates) for power in itertools.count(1)):
            began = time.process_time()
            own.replicate(study, cell, range(size), design)
            seconds = time.process_time() - began
            if seconds > _LONG_ENOUGH or size == study.replicates:
                break
        rates.append(seconds / size)
    write(output, json.dumps({"seconds_a_sample": sum(rates) / len(rates)}))


def simulate(
    name: str, design: dict[str, Any], seed: int, models: dict[str, Any], share: range, output: str
) -> None:
    define_all(models)
    study = study_of(name, design, seed)
    # Memory for a small batch is reused. Censoring splits a batch up, by its number of failures.
    most = 500_000 if design["censored"] else 100_000
    batches = (own.replicate(study, *batch, design) for batch in study.batches(share, most))
    write(output, records.to_bytes(batches))


def summarise(
    name: str,
    design: dict[str, Any],
    seed: int,
    models: dict[str, Any],
    parts: Sequence[str],
    output: str,
) -> None:
    define_all(models)
    study = study_of(name, design, seed)
    pairs = zip(study.cells, records.by_cell(study, list(map(Path, parts))), strict=True)
    rows = [row for cell, replicates in pairs for row in own.summarise(cell, replicates, design)]
    write(output, to_csv(list(rows[0]), rows))
