"""The table with the right numbers, each written as the printed one was."""

import math
import re
from collections import defaultdict

from compoundlife.audit.quantities import ESTIMATE, LIKELIHOODS, OF_PARAMETERS
from compoundlife.audit.reading.numbers import first_number
from compoundlife.audit.verdicts import INCONCLUSIVE, MINOR, UNREADABLE, Audit, Finding, Place
from compoundlife.documents.grids import Grid

NO_VALUE = "—"


def corrected(audit: Audit, marks: bool = False) -> Grid:
    """With `marks`, * follows a number that is changed, and ? one that was not checked."""
    by_place: dict[Place, list[Finding]] = defaultdict(list)
    for finding in audit.findings:
        by_place[finding.place].append(finding)
    # Once an estimate moves, the row's others go with it, even those that could not be judged.
    moved = {
        f.row
        for f in audit.findings
        if f.quantity == ESTIMATE and f.is_wrong and f.severity != MINOR
    }
    has_data = any(math.isfinite(row.loglik) for row in audit.rows) or not audit.rows
    grid = [list(row) for row in audit.grid]
    for (row, column), findings in by_place.items():
        done, rest = "", grid[row][column]
        for finding in findings:
            before, number, rest = rest.partition(finding.printed)
            follows = finding.row in moved and finding.quantity in OF_PARAMETERS
            if number and (finding.is_wrong or (follows and finding.verdict == INCONCLUSIVE)):
                is_named = finding.symbol and math.isfinite(finding.computed)
                before = (
                    re.sub(r"\S+ ?= ?$", "", before) + f"{finding.symbol} = "
                    if is_named
                    else before
                )
                number = written_like(finding) + "*" * marks
            elif number and finding.verdict in (INCONCLUSIVE, UNREADABLE) and has_data:
                number += "?" * marks
            done += before + number
        grid[row][column] = done + rest
    return grid


def written_like(finding: Finding) -> str:
    """The computed value, to the printed one's last place and at least three digits."""
    value, text = finding.computed, finding.printed
    if not math.isfinite(value):
        return NO_VALUE
    printed = first_number(text)
    places = max(-round(math.log10(printed.unit)), 0) if printed else 4
    size = math.floor(math.log10(abs(value))) if value else 0
    if (
        re.search(r"\d\s?[eE×x]", text) and finding.quantity not in LIKELIHOODS
    ) or not -6 < size < 9:
        digits = sum(map(str.isdigit, re.split(r"[eE×x]", text)[0].lstrip("-−0.,")))
        found = f"{value:.{min(max(digits, 3), 8) - 1}e}"
    else:
        found = f"{value:.{places if value == round(value) else max(places, 2 - size)}f}"
    is_comma = re.fullmatch(r"[^.]*\d,\d+", text) and printed and printed.unit < 1
    return found.replace(".", "," if is_comma else ".").replace("-", "−" if "−" in text else "-")
