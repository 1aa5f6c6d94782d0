"""What a row's own numbers say of one another, and what no data could give."""

import math
from collections.abc import Iterator

from compoundlife.audit.bases import Z, asymptotic_p, criterion, exact_p
from compoundlife.audit.fit_tables import Cell, FitRow
from compoundlife.audit.printed import Span
from compoundlife.audit.vocabulary import ESTIMATE, LIKELIHOODS, LOWER, SE, UPPER


def derivations(cell: Cell, row: FitRow, size: int, n: int) -> Iterator[tuple[list[Cell], Span]]:
    """The cells that this one should follow from, and the values that they allow it."""
    if cell.quantity in LIKELIHOODS:
        earlier = [
            c for name in LIKELIHOODS[: LIKELIHOODS.index(cell.quantity)] if (c := row.find(name))
        ]
        for source in earlier[:1]:
            factor, shift = criterion(source.quantity, size, n)
            loglik = source.number.span.affine(1 / factor, -shift / factor)
            yield [source], loglik.affine(*criterion(cell.quantity, size, n))
    if cell.quantity == "ks_p" and (ks := row.find("ks")):
        yield [ks], asymptotic_p(ks.number.span, n)
        yield [ks], exact_p(ks.number.span, n)
    estimate, error = row.find(ESTIMATE, cell.slot), row.find(SE, cell.slot)
    if cell.quantity in (LOWER, UPPER) and estimate and error:
        from scipy.special import stdtrit

        side = -1 if cell.quantity == LOWER else 1
        for multiple in (
            Z,
            float(stdtrit(n, 0.975)),
        ):  # Student's, with n degrees of freedom, as in SAS
            ends = [
                at + side * multiple * by for at in estimate.number.span for by in error.number.span
            ]
            yield [estimate, error], Span.of(ends)


def impossibility(cell: Cell, n: int) -> str:
    """Why no data could give this number; empty if some could."""
    limits = {
        "ks_p": ("A p-value", 0.0, 1.0),
        "ks": (f"With n = {n}, the K-S statistic", 0.5 / n, 1.0),
        "cm": (f"With n = {n}, this statistic", 1 / (12 * n), n / 3),
        "ad": ("This statistic", 0.0, math.inf),
        SE: ("A standard error", 0.0, math.inf),
    }
    subject, low, high = limits.get(cell.quantity, ("", -math.inf, math.inf))
    if cell.number.span.meets(Span(low, high)):
        return ""
    return (
        f"{subject} cannot be "
        f"{f'below {low:.3g}' if cell.number.value < low else f'above {high:.3g}'}."
    )
