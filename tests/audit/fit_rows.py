"""The audit of a table given as text, on the air-conditioning data unless others are given."""

import tempfile
from pathlib import Path

from project import dataset

from compoundlife.audit.fits import audit_fits
from compoundlife.audit.reading.table_files import read_tables
from compoundlife.data.survival_data import as_survival_data

AIR = dataset("air_conditioning").times


def read(text, models=None, columns=None, **options):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "table").write_bytes(text.encode() if isinstance(text, str) else text)
        return read_tables(Path(folder, "table"), models or {}, columns or {}, **options)


def audit(text, times=AIR, models=None, columns=None, **data):
    (table,) = read(text, models, columns)
    return audit_fits(table, None if times is None else as_survival_data(times, **data))


def verdicts(found):
    return [(f.verdict, f.cause) if f.cause else f.verdict for f in found.findings]
