"""The audit of all a file's tables of fits: each is paired with its data file, and audited."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from compoundlife.audit.explain import other_data
from compoundlife.audit.fit_tables import FitTable
from compoundlife.audit.fits import audit_sample
from compoundlife.audit.identify.identification import identify
from compoundlife.audit.identify.points import AuditSample
from compoundlife.audit.verdicts import Audit
from compoundlife.data.survival_files import SurvivalFile
from compoundlife.errors import FitError, InputError

_ROWS_TRIED = 3  # of each table, to find its data


def audit_tables(
    tables: Sequence[FitTable], files: Sequence[SurvivalFile]
) -> list[tuple[str, Audit]]:
    """Return the title and the audit of each table. There may be fewer data files than tables."""
    if len(files) > len(tables):
        message = f"{len(files)} data files are given, but the table has {len(tables)} data set(s)"
        if titles := [table.title for table in tables if table.title]:
            message += f": {', '.join(titles)}"
        raise InputError(message)
    samples = [AuditSample(file.data) for file in files]
    pairing = _pair(tables, samples)
    audits = []
    for table, index in zip(tables, pairing, strict=True):
        audit = audit_sample(table, None if index is None else samples[index])
        if index is not None:
            audit.notes[:0] = [files[index].describe(), *files[index].notes]
        elif files:
            note = "No data file fits this table, so only its arithmetic is checked."
            audit.notes.insert(0, note)
        audits.append((table.title, _with_dataset(audit, table.title) if tables[1:] else audit))
    _, first = audits[0]
    for index, file in enumerate(files):
        if index not in pairing:
            first.notes.append(f"No table fits these data. {file.describe()}")
    return audits


def _pair(tables: Sequence[FitTable], samples: list[AuditSample]) -> list[int | None]:
    """Return the index of each table's sample, or None for a table that has none.

    A table gets the sample that its numbers agree with. If as many tables as samples are then left
    over, they are paired in order.
    """
    pairing: list[int | None] = [None]
    if len(tables) > 1:
        pairing = [_agreeing_sample(table, samples, turn) for turn, table in enumerate(tables)]
    spare = [index for index in range(len(samples)) if index not in pairing]
    if len(spare) == pairing.count(None):
        pairing = [spare.pop(0) if index is None else index for index in pairing]
    return pairing


@np.errstate(all="ignore")
def _agreeing_sample(table: FitTable, samples: list[AuditSample], turn: int) -> int | None:
    """Return the index of a sample that a simple row agrees with, or None. `turn` goes first."""
    rows = [row.as_fitted() for row in table.rows if row.meanings and not row.method]
    rows.sort(key=lambda row: (not row.meanings[0].is_sure, len(row.meanings[0].model.domains)))
    for row in rows[:_ROWS_TRIED]:
        for index in sorted(range(len(samples)), key=lambda index: index != turn):
            try:
                identified = identify(row, samples[index])
            except (InputError, FitError):
                continue
            if other_data.agrees(row, identified):
                return index
    return None


def _with_dataset(audit: Audit, title: str) -> Audit:
    """Return the audit with its findings and rows marked as those of one data set among several."""
    return dataclasses.replace(
        audit,
        findings=[dataclasses.replace(finding, dataset=title) for finding in audit.findings],
        rows=[row._replace(dataset=title) for row in audit.rows],
    )
