"""Footnotes that say where a table's fits are not ordinary interior maxima."""

from collections.abc import Iterable

from compoundlife.estimation.fitting import Fit
from compoundlife.estimation.maximiser import BOUNDARY, FAILED, NO_MAXIMUM


def status_notes(fits: Iterable[tuple[str, Fit]]) -> list[str]:
    labelled = list(fits)
    notes = []
    if any(result.status == BOUNDARY for _, result in labelled):
        notes.append(
            "Where the maximum is on an edge of a parameter's domain, that parameter has no "
            "standard error (a dash), and the other errors take it as fixed."
        )
    for label, result in labelled:
        if result.status == NO_MAXIMUM:
            notes.append(
                f"{label} has no maximum: {result.message}. Its likelihood is the highest reached."
            )
        elif result.status == FAILED:
            notes.append(f"{label} could not be fitted: {result.message}.")
    return notes


def estimates(result: Fit) -> dict[str, float]:
    """The parameters, or nan where there is no maximum for them to estimate."""
    exists = result.status not in (NO_MAXIMUM, FAILED)
    return {name: value if exists else float("nan") for name, value in result.parameters.items()}
