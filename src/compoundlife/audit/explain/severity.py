"""How much a wrong number matters."""

import dataclasses
import re

from compoundlife.audit.fit_tables import PrintedCell
from compoundlife.audit.identify.points import HARMLESS_GAP
from compoundlife.audit.quantities import LIKELIHOODS
from compoundlife.audit.verdicts import MATERIAL, MINOR, Finding


def graded(cell: PrintedCell, finding: Finding) -> Finding:
    """Minor or material, if it is wrong. Whether a conclusion changes is a matter for the table."""
    if not finding.is_wrong:
        return finding
    is_minor = all(e.is_harmless for e in finding.errors) or is_last_digit(cell, finding.computed)
    is_minor = is_minor or _is_padded(cell, finding.computed)
    return dataclasses.replace(finding, severity=MINOR if is_minor else MATERIAL)


def _is_padded(cell: PrintedCell, value: float) -> bool:
    """Whether it is right but for zeros at its end, with two digits left, or three if whole."""
    found = re.fullmatch(r"\D*[0.,]*([\d.,]*[1-9])([0.,]*0)(?:[eE×].*)?", cell.number.text)
    if not found or sum(map(str.isdigit, found[1])) < 2 + (cell.number.unit >= 1):
        return False
    unit = cell.number.unit * 10 ** found[2].count("0")
    unit = min(unit, max(1.0, 10 * cell.number.unit))
    return abs(cell.number.value - value) <= unit / 2


def is_last_digit(cell: PrintedCell, value: float) -> bool:
    """A slip in the last digit still matters if the number has only one or two."""
    miss, unit = abs(cell.number.value - value), cell.number.unit
    if cell.quantity in LIKELIHOODS:  # whose own size means nothing
        return miss <= 2 * HARMLESS_GAP or (miss <= 1.5 * unit and unit <= 0.1)
    return miss < 10 * unit and miss <= 0.01 * abs(value)
