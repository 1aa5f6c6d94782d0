"""Columns that are not results of one fit: n, k, and each row's standing against the others."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from compoundlife.audit.causes import Cause, Symptom, lone_error
from compoundlife.audit.fit_tables import Findings, FitRow, PrintedCell
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import (
    COUNTS,
    CRITERIA,
    DISTANCES,
    LIKELIHOODS,
    STANDINGS,
    Quantity,
)
from compoundlife.audit.verdicts import Finding, Verdict
from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.models import Model
from compoundlife.documents.markup import comparison_key


def counts(row: FitRow, model: Model | None, data: SurvivalData | None) -> Findings:
    """Return findings on a row's n and k. `data` is given only if it is known to be the table's."""
    return {cell: _count(cell, model, data) for cell in row.cells if cell.quantity in COUNTS}


def _count(cell: PrintedCell, model: Model | None, data: SurvivalData | None) -> Finding:
    """Return the finding on one count. n may be of the failures, and k may be n − k."""
    is_of_data = cell.quantity == Quantity.SAMPLE_SIZE
    allowed = []
    if is_of_data and data:
        allowed = [data.n, data.failures]
    elif not is_of_data and model and (k := len(model.domains)):
        allowed = [k, data.n - k] if data else [k]
    if cell.number.value in allowed:
        return cell.finding(Verdict.REPRODUCED, computed=cell.number.value)
    if not allowed or comparison_key(cell.column) == "df":  # which may be a test's
        return cell.finding(Verdict.INCONCLUSIVE, detail="There is nothing to check it against.")
    return cell.finding(
        Verdict.DIFFERS,
        computed=float(allowed[0]),
        detail=f"The data have {allowed[0]}." if is_of_data else f"The model has {allowed[0]}.",
        errors=(lone_error(cell.label, Symptom.WRONG_COUNT, "is a wrong count"),),
    )


def _differences(values: np.ndarray) -> np.ndarray:
    return values - values.min()


def _akaike_weights(values: np.ndarray) -> np.ndarray:
    relative = np.exp(-_differences(values) / 2)
    return relative / relative.sum()


def _ranks(values: np.ndarray) -> np.ndarray:
    return 1.0 + (values[:, None] > values).sum(axis=1)


# Each makes a column of standings from a column in which less is better.
_RULES: dict[Quantity, Callable[[np.ndarray], np.ndarray]] = {
    Quantity.DIFFERENCE: _differences,
    Quantity.WEIGHT: _akaike_weights,
    Quantity.RANK: _ranks,
}


class _Basis(NamedTuple):
    """A column from which the standings may be made, and which of them follow from it."""

    sources: list[PrintedCell]
    follows: list[bool]


def standings(rows: Sequence[FitRow], findings: Findings) -> Findings:
    """Return findings on differences, weights and ranks, given those on the rows' criteria."""
    columns: dict[int, dict[FitRow, PrintedCell]] = {}
    for row in rows:
        for cell in (cell for cell in row.cells if cell.quantity in STANDINGS):
            columns.setdefault(cell.place[1], {})[row] = cell
    judged: Findings = {}
    for column in columns.values():
        cells = list(column.values())
        if basis := _basis_of(column):
            judged |= _against_basis(cells, basis, findings)
        else:
            detail = "It is not clear which numbers it is made from."
            judged |= {cell: cell.finding(Verdict.INCONCLUSIVE, detail=detail) for cell in cells}
    return judged


def _basis_of(column: dict[FitRow, PrintedCell]) -> _Basis | None:
    """Return the criterion that a column is headed by or mostly follows, or None if unclear."""
    cells = list(column.values())
    is_rank = cells[0].quantity == Quantity.RANK
    heading = comparison_key(cells[0].column)
    named = sorted((name for name in CRITERIA if name in heading), key=len)[-1:]
    unnamed = (*CRITERIA, *LIKELIHOODS, *DISTANCES) if is_rank else CRITERIA
    options = []
    for quantity in named or unnamed:
        sources = [source for row in column if (source := row.find(quantity))]
        if len(sources) == len(cells):
            options.append(_Basis(sources, _follows(cells, sources)))
    if not options:
        return None
    best = max(options, key=lambda option: sum(option.follows))
    if all(best.follows):
        return best
    if is_rank:  # it may be by several criteria together
        is_clear = all(option.follows == best.follows for option in options)
    else:  # it may be taken from a best model that is not listed
        is_clear = 2 * sum(best.follows) >= len(cells)
    return best if is_clear else None


def _follows(cells: list[PrintedCell], sources: list[PrintedCell]) -> list[bool]:
    """Return whether each standing could be made from the sources, within their rounding."""
    quantity = cells[0].quantity
    rule = _RULES[quantity]
    spans = np.array([source.number.span.affine(_sign(source)) for source in sources])
    low, high = spans[:, 0], spans[:, 1]
    follows = []
    for index, cell in enumerate(cells):
        is_this_row = np.arange(len(cells)) == index
        at_best = rule(np.where(is_this_row, low, high))[index]
        at_worst = rule(np.where(is_this_row, high, low))[index]
        possible = Span.of([at_best, at_worst])
        if quantity == Quantity.RANK:
            follows.append(possible.holds(cell.number.value))
        else:
            follows.append(possible.meets(cell.number.span))
    return follows


def _sign(source: PrintedCell) -> int:
    """Return the factor that makes less better."""
    return -1 if source.quantity == Quantity.LOGLIK else 1


def _against_basis(cells: list[PrintedCell], basis: _Basis, findings: Findings) -> Findings:
    """Return findings on a column of standings, which may inherit its basis's errors."""
    quantity, heading = cells[0].quantity, basis.sources[0].column
    corrected = {
        source: findings[source]
        for source in basis.sources
        if findings[source].is_wrong and math.isfinite(findings[source].computed)
    }
    values = [corrected[c].computed if c in corrected else c.number.value for c in basis.sources]
    right = _RULES[quantity](_sign(basis.sources[0]) * np.array(values))
    judged = {}
    for cell, follows, value in zip(cells, basis.follows, right.tolist(), strict=True):
        tolerance = 0 if quantity == Quantity.RANK else cell.number.unit
        detail = f"It follows from {heading}."
        if not follows:
            error = lone_error(cell.label, Symptom.INCONSISTENT, f"does not follow from {heading}")
            detail = f"It does not follow from {heading}."
            finding = cell.finding(Verdict.DIFFERS, computed=value, detail=detail, errors=(error,))
        elif corrected and abs(value - cell.number.value) > tolerance:
            inherited = (error for source in corrected.values() for error in source.errors)
            finding = cell.finding(
                Verdict.EXPLAINED,
                computed=value,
                causes=(Cause.CARRIED_OVER,),
                errors=tuple(dict.fromkeys(inherited)),
                alternative=cell.number.value,
                detail=detail,
            )
        else:
            finding = cell.finding(Verdict.REPRODUCED, computed=value, detail=detail)
        judged[cell] = finding
    return judged
