"""An audited table with the right numbers, each written as the printed one was."""

import math
import re
from collections import defaultdict

from compoundlife.audit.quantities import LIKELIHOODS, OF_PARAMETERS, Quantity
from compoundlife.audit.reading.numbers import first_number
from compoundlife.audit.verdicts import Audit, Finding, Place, Severity, Verdict
from compoundlife.documents.grids import Grid

NO_VALUE = "—"


def corrected(audit: Audit, marks: bool = False) -> Grid:
    """Return the table's grid with each wrong number replaced, and the text around it kept.

    With `marks`, * follows a number that is changed, and ? one that was not confirmed.
    """
    by_place: dict[Place, list[Finding]] = defaultdict(list)
    for finding in audit.findings:
        by_place[finding.place].append(finding)
    refitted_rows = {
        finding.row
        for finding in audit.findings
        if finding.quantity == Quantity.ESTIMATE
        and finding.is_wrong
        and finding.severity is not Severity.MINOR
    }

    def is_replaced(finding: Finding) -> bool:
        # Once an estimate moves, the row's others go with it, even those that could not be judged.
        goes_along = finding.row in refitted_rows and finding.quantity in OF_PARAMETERS
        return finding.is_wrong or (goes_along and finding.verdict == Verdict.INCONCLUSIVE)

    # Without data nothing is confirmed, and a mark on every number would say nothing.
    has_data = not audit.rows or any(math.isfinite(row.loglik) for row in audit.rows)
    grid = [list(line) for line in audit.grid]
    for (row, column), findings in by_place.items():
        done, rest = "", grid[row][column]
        for finding in findings:
            before, number, rest = rest.partition(finding.printed)
            if number and is_replaced(finding):
                if finding.symbol and math.isfinite(finding.computed):
                    before = re.sub(r"\S+ ?= ?$", "", before) + f"{finding.symbol} = "
                number = f"{written_like(finding)}*" if marks else written_like(finding)
            elif number and marks and has_data and finding.is_unconfirmed:
                number += "?"
            done += before + number
        grid[row][column] = done + rest
    return grid


def written_like(finding: Finding) -> str:
    """Return the computed value in the style of the printed number, or a dash if there is none.

    It has the same last place, notation, decimal mark and minus sign, but at least three digits.
    """
    value, text = finding.computed, finding.printed
    if not math.isfinite(value):
        return NO_VALUE
    printed = first_number(text)
    magnitude = math.floor(math.log10(abs(value))) if value else 0
    has_exponent = re.search(r"\d\s?[eE×x]", text) and finding.quantity not in LIKELIHOODS
    if has_exponent or not -6 < magnitude < 9:
        mantissa = re.split(r"[eE×x]", text)[0]
        digits = sum(map(str.isdigit, mantissa.lstrip("-−0.,")))
        written = f"{value:.{min(max(digits, 3), 8) - 1}e}"
    else:
        places = max(-round(math.log10(printed.unit)), 0) if printed else 4
        if value != round(value):
            places = max(places, 2 - magnitude)
        written = f"{value:.{places}f}"
    if re.fullmatch(r"[^.]*\d,\d+", text) and printed and printed.unit < 1:
        written = written.replace(".", ",")
    return written.replace("-", "−") if "−" in text else written
