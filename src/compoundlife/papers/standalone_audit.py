"""The four papers' audits outside the pipeline, from the data that ship with the project."""

import functools
from pathlib import Path

from compoundlife.audit.verdicts import Audit
from compoundlife.data.datasets import Dataset, read_dataset
from compoundlife.errors import InputError
from compoundlife.location import PROJECT
from compoundlife.papers.audited import Sources, declared
from compoundlife.papers.registry import PUBLISHED
from compoundlife.report.csv_files import Row, read_csv


def shipped_dataset(name: str) -> Dataset:
    """Return one of the papers' data sets, after checking it against its description."""
    folder = PROJECT / "data" / "datasets"
    return read_dataset(folder / f"{name}.csv", folder / f"{name}.yaml")


def audit_tables(paper: str, table: str | None, results: Path) -> list[tuple[str, Audit]]:
    """Return the number and the audit of one of a paper's tables, or of all if `table` is None.

    Simulated tables are judged against the study in `results`.
    """
    if paper not in PUBLISHED:
        raise InputError(f"{paper!r} is not one of the papers: {', '.join(PUBLISHED)}")
    chosen = [printed for printed in declared(paper) if table in (None, printed.table)]
    if not chosen:
        names = ", ".join(dict.fromkeys(printed.table for printed in declared(paper)))
        raise InputError(
            f"{paper} has no table {table!r} of numerical results; choose from {names}"
        )

    @functools.cache
    def summary() -> list[Row]:
        path = results / paper / "simulation" / "summary.csv"
        if not path.is_file():
            raise InputError(
                f"{paper}'s simulated tables need its study; first run: compoundlife "
                f"reproduce {path} --cores 8"
            )
        return read_csv(path)

    sources = Sources(PROJECT / "data" / "published" / paper, shipped_dataset, summary)
    return [(printed.table, printed.audit(sources)) for printed in chosen]
