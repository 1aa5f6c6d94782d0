"""Whether a table's errors change which model wins, or a test's decision."""

import math
from collections.abc import Mapping, Sequence

from compoundlife.audit.evidence import Case
from compoundlife.audit.fit_tables import Cell
from compoundlife.audit.verdicts import REPRODUCED, Finding

LEVEL = 0.05
_RANKINGS = ("aic", "aicc", "caic", "bic", "minus_loglik", "deviance", "loglik", "ks")


def changed(cases: Sequence[Case], found: Mapping[Cell, Finding]) -> list[str]:
    cells = [c for case in cases for c in case.row.cells if math.isfinite(found[c].computed)]
    tests = [decision(found[cell], cell.number.value) for cell in cells if cell.quantity == "ks_p"]
    return [sentence for sentence in (_winner(cases, cells, found), *tests) if sentence]


def decision(finding: Finding, printed: float) -> str:
    if finding.verdict == REPRODUCED or (printed < LEVEL) == (finding.computed < LEVEL):
        return ""
    words = ("not rejected", "rejected")
    return (
        f"At the {LEVEL:.0%} level {finding.row} is {words[printed < LEVEL]} as printed "
        f"(p = {finding.printed}), but {words[finding.computed < LEVEL]} with the models "
        f"as stated (p = {finding.computed:.3g})."
    )


def _winner(cases: Sequence[Case], cells: list[Cell], found: Mapping[Cell, Finding]) -> str:
    """By the first criterion that the table has."""
    for quantity in _RANKINGS:
        column, sign = (
            [c for c in cells if c.quantity == quantity],
            -1 if quantity == "loglik" else 1,
        )
        if len(column) < 2:
            continue
        claimed = min(column, key=lambda cell: sign * cell.number.value)
        best = min(column, key=lambda cell: sign * found[cell].computed)
        if sign * (found[claimed].computed - found[best].computed) <= 1.5 * claimed.number.unit:
            return ""
        fit = next(case.accounts.stated.points[0].fit for case in cases if best in case.row.cells)
        limit = ", in a limit that it never reaches" if fit and fit.status == "no-maximum" else ""
        return (
            f"By {claimed.column} the table favours {claimed.row} "
            f"({claimed.number.text}). With the "
            f"models as stated, {claimed.row} has {found[claimed].computed:.5g} and the best is "
            f"{best.row} ({found[best].computed:.5g}{limit})."
        )
    return ""
