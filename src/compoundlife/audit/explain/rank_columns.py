"""Columns that are not results of one fit: n, k, and each row's standing against the others."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from compoundlife.audit.explain.explanations import CARRIED
from compoundlife.audit.fit_tables import FitRow, PrintedCell
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import (
    CRITERIA,
    DIFFERENCE,
    DISTANCES,
    LIKELIHOODS,
    RANK,
    SIZE,
    STANDINGS,
    UNITS,
    WEIGHT,
)
from compoundlife.audit.verdicts import DIFFERS, EXPLAINED, INCONCLUSIVE, REPRODUCED, Finding
from compoundlife.data.survival_data import SurvivalData
from compoundlife.distributions.models import Model
from compoundlife.documents.markup import squeeze

Found = Iterator[tuple[PrintedCell, Finding]]


def counts(row: FitRow, model: Model | None, data: SurvivalData | None) -> Found:
    """`data` is given only if it is known to be the table's."""
    k = len(model.domains) if model else None
    for cell in (cell for cell in row.cells if cell.quantity in (UNITS, SIZE)):
        right = [data.n, data.failures] if data and cell.quantity == UNITS else []
        right += [k, *([data.n - k] if data else ())] if k and cell.quantity == SIZE else []
        if cell.number.value in right:
            yield cell, cell.finding(REPRODUCED, computed=cell.number.value)
        elif right and squeeze(cell.column) != "df":  # which may be a test's
            detail = f"{'The data have' if cell.quantity == UNITS else 'The model has'} {right[0]}."
            errors = (cell.lone_error("is a wrong count"),)
            yield (
                cell,
                cell.finding(DIFFERS, computed=float(right[0]), detail=detail, errors=errors),
            )
        else:
            yield cell, cell.finding(INCONCLUSIVE, detail="There is nothing to check it against.")


def _differences(values: np.ndarray) -> np.ndarray:
    return values - values.min()


def _weights(values: np.ndarray) -> np.ndarray:
    return (relative := np.exp(-_differences(values) / 2)) / relative.sum()


def _ranks(values: np.ndarray) -> np.ndarray:
    return 1.0 + (values[:, None] > values).sum(axis=1)


_RULES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    DIFFERENCE: _differences,
    WEIGHT: _weights,
    RANK: _ranks,
}


def standings(rows: Sequence[FitRow], found: Mapping[PrintedCell, Finding]) -> Found:
    columns: dict[int, dict[FitRow, PrintedCell]] = {}
    for row in rows:
        for cell in (cell for cell in row.cells if cell.quantity in STANDINGS):
            columns.setdefault(cell.place[1], {})[row] = cell
    for column in columns.values():
        yield from _column(column, found)


def _column(column: dict[FitRow, PrintedCell], found: Mapping[PrintedCell, Finding]) -> Found:
    """It is taken to be by the criterion that its heading names, or that gives the most of it."""
    cells = list(column.values())
    rule, heading = _RULES[cells[0].quantity], squeeze(cells[0].column)
    named = sorted((name for name in CRITERIA if name in heading), key=len)[-1:]
    options = []
    for quantity in named or (*CRITERIA, *(LIKELIHOODS + DISTANCES) * (rule is _ranks)):
        if len(sources := list(filter(None, (row.find(quantity) for row in column)))) == len(cells):
            options.append((_follows(cells, sources, rule), sources))
    follows, sources = max(options, key=lambda option: sum(option[0]), default=([], []))
    # A rank may also be by several criteria together, and the best model may not be listed.
    is_open = rule is _ranks and not named and any(own != follows for own, _ in options)
    if (
        not all(follows) and (is_open or (2 * sum(follows) < len(cells) and rule is not _ranks))
    ) or not options:
        detail = "It is not clear which numbers it is made from."
        yield from ((cell, cell.finding(INCONCLUSIVE, detail=detail)) for cell in cells)
        return
    wrong = [found[c] for c in sources if found[c].is_wrong and math.isfinite(found[c].computed)]
    sign = -1 if sources[0].quantity == "loglik" else 1
    right = rule(
        sign
        * np.array([found[c].computed if found[c] in wrong else c.number.value for c in sources])
    )
    for cell, does_follow, value in zip(cells, follows, right.tolist(), strict=True):
        detail = f"It {'follows' if does_follow else 'does not follow'} from {sources[0].column}."
        if not does_follow:
            lone = cell.lone_error(f"does not follow from {sources[0].column}")
            yield cell, cell.finding(DIFFERS, computed=value, detail=detail, errors=(lone,))
        elif wrong and abs(value - cell.number.value) > (0 if rule is _ranks else cell.number.unit):
            errors = tuple(dict.fromkeys(error for one in wrong for error in one.errors))
            known = {"computed": value, "alternative": cell.number.value, "errors": errors}
            yield cell, cell.finding(EXPLAINED, cause=CARRIED, detail=detail, **known)
        else:
            yield cell, cell.finding(REPRODUCED, computed=value, detail=detail)


def _follows(
    cells: list[PrintedCell], sources: list[PrintedCell], rule: Callable[[np.ndarray], np.ndarray]
) -> list[bool]:
    """Each at its best against the rest at their worst, and the other way round."""
    sign = -1 if sources[0].quantity == "loglik" else 1
    low, high = (np.array([one.number.span.affine(sign)[end] for one in sources]) for end in (0, 1))
    found = []
    for at, cell in enumerate(cells):
        is_own = np.arange(len(cells)) == at
        ends = rule(np.where(is_own, low, high))[at], rule(np.where(is_own, high, low))[at]
        span = Span(cell.number.value, cell.number.value) if rule is _ranks else cell.number.span
        found.append(Span.of(ends).meets(span))
    return found
