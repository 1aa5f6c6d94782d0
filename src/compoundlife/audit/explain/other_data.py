"""When no row agrees with the data: whether the table was made from other data, and which."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from compoundlife.audit.causes import Cause, Mistake, other_unit
from compoundlife.audit.explain.variants import is_given
from compoundlife.audit.fit_tables import FitRow
from compoundlife.audit.identify import matching
from compoundlife.audit.identify.identification import IdentifiedModel
from compoundlife.audit.identify.points import (
    HARMLESS_GAP,
    AuditSample,
    ParameterPoint,
    RecomputedRow,
    maximum,
)
from compoundlife.audit.printed import Span
from compoundlife.audit.quantities import DISTANCES, Quantity
from compoundlife.data.survival_data import SurvivalData
from compoundlife.errors import FitError, InputError

_MOST_VALUES = 400  # to try leaving out, or repeating
_MOST_TRIED_ON_ALL = 4  # changes, after all have been tried on one row

IdentifiedRows = Mapping[FitRow, IdentifiedModel]


class DataChange(NamedTuple):
    """Data that the authors may have used, and the mistake that makes them from those given."""

    data: SurvivalData
    mistake: Mistake


def agrees(row: FitRow, identified: IdentifiedModel) -> bool:
    """Return whether anything in a row shows that it was computed from these very data."""
    if identified.interpretation.factor != 1:
        return False
    at = identified.interpretation.recomputed
    given, total = _numbers_given(row, at)
    estimates = [row.estimates[slot] for slot in at.slots]
    has_exact_estimates = bool(estimates) and all(
        cell.number.digits_shared(at.value(Quantity.ESTIMATE, cell.slot)) > 3 for cell in estimates
    )
    if 2 * given > total or has_exact_estimates:
        return True
    return any(
        matching.likelihood_digits(row, point.loglik, point) > 2.9
        or min(matching.distance_digits(row, point), default=0.0) > 2.5
        for point in filter(None, (at.point, matching.at_printed(row, at)))
    )


def _numbers_given(row: FitRow, at: RecomputedRow) -> tuple[int, int]:
    """Return how many of a row's independent numbers are given, and how many it has.

    They are its estimates, its distances, and all its likelihoods counted as one.
    """
    cells = [cell for cell in row.cells if cell.quantity in (Quantity.ESTIMATE, *DISTANCES)]
    given = [is_given(cell, at) for cell in cells if cell.slot < 0 or cell.slot in at.slots]
    if row.likelihoods:
        given.append(any(is_given(cell, at) for cell in row.likelihoods))
    return sum(given), len(given)


def search(rows: IdentifiedRows, sample: AuditSample) -> DataChange | None:
    """Return a usual change to the data that gives most numbers of most rows, or None.

    Every change is tried on the simplest row, and the few that suit it best on all the rows.
    """

    def difficulty(row: FitRow) -> tuple[bool, int, int]:
        return rows[row].highest.is_limit, len(rows[row].model.domains), -len(row.cells)

    probe = min(rows, key=difficulty)
    scored = []
    for change in _changes(sample.given):
        if top := _refitted(rows[probe], AuditSample(change.data), change):
            scored.append((matching.at_maximum(probe, top).score, change))
    scored.sort(key=lambda pair: -pair[0])
    for _, change in scored[:_MOST_TRIED_ON_ALL]:
        changed = AuditSample(change.data)
        given_by_row = []  # for each row that is mostly given
        for row, identified in rows.items():
            if top := _refitted(identified, changed, change):
                given, total = _numbers_given(row, matching.at_maximum(row, top).recomputed)
                if 3 * given > 2 * total:
                    given_by_row.append(given)
        fewest_numbers = 2 if len(rows) > 1 else 3
        if 2 * len(given_by_row) > len(rows) and sum(given_by_row) >= fewest_numbers:
            return change
    return None


def _refitted(
    identified: IdentifiedModel, changed: AuditSample, change: DataChange
) -> ParameterPoint | None:
    """Return the maximum of a row's model on changed data, or None if it cannot be fitted.

    After a small change, the search starts from the old maximum if that is a regular one.
    """
    top = identified.maxima[0]
    is_small = change.mistake.cause is not Cause.RESCALED_TIME
    is_regular = not top.is_limit and not top.model.transform.estimates_support_end
    try:
        return maximum(top.model, changed, top.parameters if is_small and is_regular else None)
    except (InputError, FitError):
        return None


def _changes(data: SurvivalData) -> Iterator[DataChange]:
    """Yield the data as authors often change them, by design or by accident."""

    def change(changed: SurvivalData, text: str, *particulars: str) -> DataChange:
        return DataChange(changed, Mistake.of(Cause.OTHER_DATA, text, *particulars))

    for factor in matching.UNIT_FACTORS:
        yield DataChange(AuditSample(data, factor).data, other_unit(factor))

    if (is_running := data.upper == np.inf).any():
        as_failed = replace(data, upper=np.where(is_running, data.lower, data.upper))
        yield change(as_failed, "The units still running were taken to have failed.", "as-failed")
        failures = replace(data, count=np.where(is_running, 0.0, data.count))
        yield change(failures, "The units still running were left out.", "failures-only")

    for places in range(-2, 5):
        lower, upper = data.lower.round(places), data.upper.round(places)
        is_observable = (lower > data.entry).all() and (
            data.cutoff is None or (upper <= data.cutoff).all()
        )
        if (lower != data.lower).any() and is_observable:
            text = f"The times were rounded to the nearest {10.0**-places:g}."
            yield change(replace(data, lower=lower, upper=upper), text, "rounded", str(places))

    distinct = np.unique([data.lower, data.upper], axis=1, return_index=True)[1]
    extremes = np.r_[distinct[: _MOST_VALUES // 2], distinct[-_MOST_VALUES // 2 :]]
    for index in np.unique(extremes[data.count[extremes] >= 1]):
        value = f"{data.lower[index]:g}"
        for step, words in ((-1, "left out"), (1, "counted once more")):
            count = data.count.copy()
            count[index] += step
            text = f"The value {value} was {words}."
            yield change(replace(data, count=count), text, "recounted", value, str(step))


def _excesses(rows: IdentifiedRows) -> dict[FitRow, float]:
    """Return how far each printed log-likelihood is above its model's maximum."""
    gaps = {row: matching.excess(row, identified.maxima[0]) for row, identified in rows.items()}
    return {row: gap for row, gap in gaps.items() if math.isfinite(gap)}


def common_excess(rows: IdentifiedRows) -> Span | None:
    """Return the range of the rows' log-likelihoods less their maxima, if they are off alike.

    That is so if two or more are all too high, or all too low by much the same. If not, it is None.
    """
    gaps = _excesses(rows).values()
    if len(gaps) < 2:
        return None
    low, high = span = Span.of(gaps)
    return span if low > HARMLESS_GAP or (high < -HARMLESS_GAP and low > 1.5 * high) else None


def off_by_rounding(rows: IdentifiedRows, sample: AuditSample) -> list[FitRow]:
    """Return the rows whose likelihoods could come from the same data with more digits.

    There are none unless two such rows fit better than the maximum, and no row matches it exactly.
    """
    gaps = _excesses(rows)
    units = {row: min(cell.number.unit for cell in row.likelihoods) for row in gaps}
    if any(abs(gap) < units[row] / 2 <= HARMLESS_GAP / 2 for row, gap in gaps.items()):
        return []
    too_good = {row for row, gap in gaps.items() if gap > units[row]}
    if len(too_good) < 2:
        return []
    within = [
        row
        for row, gap in gaps.items()
        if abs(gap) < 3 * _rounding_deviation(rows[row].maxima[0], sample)
    ]
    return within if len(too_good.intersection(within)) > 1 else []


def _rounding_deviation(top: ParameterPoint, sample: AuditSample) -> float:
    """Return the log-likelihood's standard deviation from the digits that the data lack."""
    if (times := sample.times) is None:
        return 0.0
    exact_at = (p for p in range(9) if np.allclose(times.round(p), times, rtol=1e-12))
    step = next((10.0**-places for places in exact_at), 0.0)
    moves = top.distribution.logpdf(times + step / 2) - top.distribution.logpdf(times)
    return math.sqrt(np.nansum(moves**2) / 3)
