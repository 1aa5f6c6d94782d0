"""Footnotes that say where a table's fits are not ordinary interior maxima."""

import math
from collections.abc import Iterable

from compoundlife.estimation.fitting.climbs import BOUNDARY, FAILED, NO_MAXIMUM
from compoundlife.estimation.fitting.results import Fit


def status_notes(fits: Iterable[tuple[str, Fit]]) -> list[str]:
    labelled = list(fits)
    notes = []
    if any(result.status == BOUNDARY for _, result in labelled):
        notes.append(
            "Where the maximum is on an edge of a parameter's domain, that parameter has no "
            "standard error (a dash), and the other errors take it as fixed."
        )
    if endless := [label for label, result in labelled if result.status == NO_MAXIMUM]:
        notes.append(
            f"The likelihood has no maximum for {', '.join(endless)}: it keeps rising towards a "
            "limit of the parameters. The value shown is the highest reached."
        )
    if failed := [label for label, result in labelled if result.status == FAILED]:
        notes.append(f"No peak of the likelihood was found for {', '.join(failed)}.")
    return notes


def estimates(result: Fit) -> dict[str, float]:
    """The parameters, or nan where there is no maximum for them to estimate."""
    exists = result.status not in (NO_MAXIMUM, FAILED)
    return {name: value if exists else math.nan for name, value in result.parameters.items()}
