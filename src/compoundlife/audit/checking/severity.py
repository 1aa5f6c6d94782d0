"""How much a wrong number matters."""

import dataclasses

from compoundlife.audit.fit_tables import Cell
from compoundlife.audit.verdicts import MATERIAL, MINOR, Finding
from compoundlife.audit.vocabulary import LIKELIHOODS

HARMLESS_GAP = 0.01  # in log-likelihood, below the maximum


def graded(cell: Cell, finding: Finding) -> Finding:
    """Minor or material, if it is wrong. Whether a conclusion changes is a matter for the table."""
    if not finding.is_wrong:
        return finding
    is_minor = all(e.is_harmless for e in finding.errors) or is_last_digit(cell, finding.computed)
    return dataclasses.replace(finding, severity=MINOR if is_minor else MATERIAL)


def is_last_digit(cell: Cell, value: float) -> bool:
    """A slip in the last digit still matters if the number has only one or two."""
    miss, unit = abs(cell.number.value - value), cell.number.unit
    if cell.quantity in LIKELIHOODS:  # whose own size means nothing
        return miss <= 2 * HARMLESS_GAP or (miss <= 1.5 * unit and unit <= 0.1)
    return miss < 10 * unit and miss <= 0.01 * abs(value)
