"""Which data file goes with which of a file's tables."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from compoundlife.audit.fit_tables import FitTable
from compoundlife.audit.fits import audit_sample
from compoundlife.audit.identify import identification, other_data
from compoundlife.audit.identify.points import Sample
from compoundlife.audit.verdicts import Audit
from compoundlife.data.files import SurvivalFile
from compoundlife.errors import InputError

_ROWS_TRIED = 3


def audit_tables(
    tables: Sequence[FitTable], readings: Sequence[SurvivalFile]
) -> list[tuple[str, Audit]]:
    """Each with its title. A table gets the data that its numbers fit, or else the next."""
    if len(readings) > len(tables):
        titles = ", ".join(filter(None, (table.title for table in tables)))
        raise InputError(
            f"{len(readings)} data files are given, but the table has {len(tables)} data set(s)"
            + f": {titles}" * bool(titles)
        )
    samples = [Sample(reading.data) for reading in readings]
    chosen = [
        _fitting(table, samples, at) if len(tables) > 1 else None for at, table in enumerate(tables)
    ]
    spare = [at for at in range(len(samples)) if at not in chosen]
    if len(spare) == chosen.count(None):
        chosen = [spare.pop(0) if at is None else at for at in chosen]
    found = []
    for table, at in zip(tables, chosen, strict=True):
        audit = audit_sample(table, None if at is None else samples[at])
        if at is not None:
            audit.notes[:0] = [readings[at].describe(), *readings[at].notes]
        elif readings:
            audit.notes.insert(
                0, "No data file fits this table, so only its arithmetic is checked."
            )
        name = table.title * (len(tables) > 1)
        audit.findings[:] = [dataclasses.replace(one, dataset=name) for one in audit.findings]
        audit.rows[:] = [row._replace(dataset=name) for row in audit.rows]
        found.append((table.title, audit))
    found[0][1].notes.extend(f"No table fits these data. {readings[at].describe()}" for at in spare)
    return found


@np.errstate(all="ignore")
def _fitting(table: FitTable, samples: list[Sample], turn: int) -> int | None:
    rows = [row.as_fitted() for row in table.rows if row.meanings and not row.method]
    rows.sort(key=lambda row: (not row.meanings[0].is_sure, len(row.meanings[0].model.domains)))
    for row in rows[:_ROWS_TRIED]:
        for at in sorted(range(len(samples)), key=lambda at: at != turn):
            try:
                if other_data.agrees(row, identification.identify(row, samples[at])):
                    return at
            except ValueError:
                continue
    return None
