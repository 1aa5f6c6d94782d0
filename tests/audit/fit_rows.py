"""The audit of a table given as text, on the air-conditioning data unless others are given."""

import tempfile
from pathlib import Path

from project import dataset

from compoundlife.audit.checking.fits import audit_fits
from compoundlife.audit.fit_tables import read_table
from compoundlife.lifetimes.record import lifetimes

AIR = dataset("air_conditioning").times


def audit(text, times=AIR, models=None, columns=None, **data):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "table").write_text(text, encoding="utf-8")
        table = read_table(Path(folder, "table"), models or {}, columns or {})
    return audit_fits(table, lifetimes(times, **data))


def verdicts(found):
    return [(f.verdict, f.cause) if f.cause else f.verdict for f in found.findings]
