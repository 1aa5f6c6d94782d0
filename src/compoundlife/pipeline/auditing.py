"""Audit one of the four papers, or a paper that the configuration adds."""

import functools
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from compoundlife.audit.reading.files import read_tables
from compoundlife.audit.tables import audit_tables
from compoundlife.data.files import read_described
from compoundlife.distributions.definitions import define_all
from compoundlife.estimation.storage import plain
from compoundlife.papers.audited import Sources, audit_paper
from compoundlife.pipeline.files import write
from compoundlife.pipeline.rendering import read_datasets
from compoundlife.report.tables import read_csv


def audit_shipped(
    paper: str,
    printed: Sequence[str],
    datasets: Sequence[str],
    fits: Sequence[str],
    summary: Sequence[str],
    output: str,
) -> None:
    names = (Path(path).stem for path in datasets)
    loaded = dict(zip(names, read_datasets(datasets, fits), strict=True))
    study = functools.cache(lambda: read_csv(Path(summary[0])))
    sources = Sources(Path(printed[0]).parent, loaded.__getitem__, study)
    write(output, json.dumps(plain(audit_paper(paper, sources))))


def audit_added(paper: dict[str, Any], models: dict[str, Any], output: str) -> None:
    define_all(models)
    tables = []
    for name, table in paper["tables"].items():
        printed = read_tables(table["printed"], table["models"], table["columns"], table["sheet"])
        for part, audit in audit_tables(printed, [read_described(table["data"])]):
            tables.append({"table": name, "part": part, **audit.record(places=True)})
    write(output, json.dumps({"tables": tables, "claims": [], "formulas": []}))
