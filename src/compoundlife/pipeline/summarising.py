"""Reduce a study's replicates to its summary file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from compoundlife.pipeline import plan
from compoundlife.pipeline.files import write
from compoundlife.report.tables import to_csv
from compoundlife.simulation.records import by_cell


def summarise(
    paper: str, design: dict[str, Any], seed: int, parts: Sequence[str], output: str
) -> None:
    study, module = plan.study(paper, design, seed), plan.module(paper, "study")
    records = by_cell(study, [Path(part) for part in parts])
    pairs = zip(study.cells, records, strict=True)
    rows = [row for cell, replicates in pairs for row in module.summarise(cell, replicates)]
    write(output, to_csv(list(rows[0]), rows))
