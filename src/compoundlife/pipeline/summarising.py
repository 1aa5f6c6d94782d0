"""Reduce a study's replicates to its summary file."""

from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

from compoundlife.pipeline.jobs import untouched, write
from compoundlife.presentation.tables import to_csv
from compoundlife.simulation.design import Study
from compoundlife.simulation.records import by_cell


def summarise(study: Study, paper: ModuleType, parts: Sequence[str], output: str) -> None:
    for part in parts:
        untouched(part)
    records = by_cell(study, [Path(part) for part in parts])
    pairs = zip(study.cells, records, strict=True)
    rows = [row for cell, replicates in pairs for row in paper.summarise(cell, replicates)]
    write(output, to_csv(list(rows[0]), rows))
