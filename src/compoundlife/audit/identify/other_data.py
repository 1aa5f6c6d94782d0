"""When no row agrees with the data: whether the table was made from other data, and which."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from compoundlife.audit.explain.explanations import RESCALED, is_given, other_unit
from compoundlife.audit.fit_tables import FitRow
from compoundlife.audit.identify import matching
from compoundlife.audit.identify.identification import Identity
from compoundlife.audit.identify.matching import excess
from compoundlife.audit.identify.points import HARMLESS_GAP, Point, RecomputedRow, Sample, maximum
from compoundlife.audit.quantities import DISTANCES, ESTIMATE
from compoundlife.data.survival_data import SurvivalData

OTHER_DATA = "other-data"
MAY_DIFFER = "The table may have been made from other data than these."
ROUNDED = "Several likelihoods are above the maximum, by no more than rounding the data could do."
_MOST_VALUES = 400  # to try leaving out, or repeating


class DataChange(NamedTuple):
    data: SurvivalData
    sentence: str
    cause: str = OTHER_DATA


def agrees(row: FitRow, one: Identity) -> bool:
    """Whether anything in a row shows that it was computed from these data."""
    at = RecomputedRow(one.reading.top, one.reading.slots)
    if one.reading.factor != 1:
        return False
    printed = matching.at_printed(row, at)
    return _is_reproduced(row, at) or any(
        matching.likelihood_digits(row, point.loglik, point) > 2.9
        or min(matching.distance_digits(row, point), default=0.0) > 2.5
        for point in filter(None, (at.point, printed))
    )


def _numbers_given(row: FitRow, at: RecomputedRow) -> tuple[int, int]:
    """How many of a row's separate numbers are given, and how many it has."""
    cells = [cell for cell in row.cells if cell.quantity in (ESTIMATE, *DISTANCES)]
    given = [is_given(cell, at) for cell in cells if cell.slot < 0 or cell.slot in at.slots]
    given += [any(is_given(cell, at) for cell in row.likelihoods)] * bool(row.likelihoods)
    return sum(given), len(given)


def _is_reproduced(row: FitRow, at: RecomputedRow) -> bool:
    given, size = _numbers_given(row, at)
    estimates = [row.estimates[slot] for slot in at.slots]
    is_exact = bool(estimates) and all(
        cell.number.digits_shared(at.value(ESTIMATE, cell.slot)) > 3 for cell in estimates
    )
    return 2 * given > size or is_exact


def search(rows: Mapping[FitRow, Identity], sample: Sample) -> DataChange | None:
    """A usual change to the data that gives most rows. The simplest row picks a few to try."""
    probe = min(
        rows,
        key=lambda row: (rows[row].highest.is_limit, len(rows[row].model.domains), -len(row.cells)),
    )
    scored = []
    for change in _changes(sample.data):
        with contextlib.suppress(ValueError):
            top = _refitted(rows[probe], Sample(change.data), is_near=change.cause != RESCALED)
            scored.append((matching.at_maximum(probe, top).score, change))
    for _, change in sorted(scored, key=lambda pair: -pair[0])[:4]:
        other, counts = Sample(change.data), []
        for row, one in rows.items():
            with contextlib.suppress(ValueError):
                top = _refitted(one, other, is_near=change.cause != RESCALED)
                given, size = _numbers_given(
                    row, RecomputedRow(top, matching.at_maximum(row, top).slots)
                )
                counts += [given] * (3 * given > 2 * size)
        if 2 * len(counts) > len(rows) and sum(counts) > (1 if len(rows) > 1 else 2):
            return change
    return None


def _refitted(one: Identity, sample: Sample, is_near: bool) -> Point:
    top = one.maxima[0]
    is_plain = is_near and not top.is_limit and not top.model.chart.is_anchored
    return maximum(top.model, sample, top.parameters if is_plain else None)


def _changes(data: SurvivalData) -> Iterator[DataChange]:
    lower, upper, count, entry = data.lower, data.upper, data.count, data.entry
    for factor in matching.FACTORS[1:]:
        yield DataChange(Sample(data, factor).record, other_unit(factor).detail, RESCALED)
    if (is_running := upper == np.inf).any():
        as_failed = replace(data, upper=np.where(is_running, lower, upper))
        yield DataChange(as_failed, "The units still running were taken to have failed.")
        yield DataChange(
            replace(data, count=count * ~is_running),
            "The units still running were left out.",
        )
    for places in range(-2, 5):
        rounded = lower.round(places), upper.round(places)
        if (rounded[0] != lower).any() and (rounded[0] > entry).all():
            yield DataChange(
                replace(data, lower=rounded[0], upper=rounded[1]),
                f"The times were rounded to the nearest {10.0**-places:g}.",
            )
    distinct = np.unique([lower, upper], axis=1, return_index=True)[1]
    ends = np.r_[distinct[: _MOST_VALUES // 2], distinct[-_MOST_VALUES // 2 :]]
    for at in np.unique(ends[count[ends] >= 1]):
        for step, words in ((-1, "left out"), (1, "counted once more")):
            changed = count + step * (np.arange(count.size) == at)
            yield DataChange(replace(data, count=changed), f"The value {lower[at]:g} was {words}.")


def _gaps(rows: Mapping[FitRow, Identity]) -> dict[FitRow, float]:
    return {
        row: gap for row, one in rows.items() if math.isfinite(gap := excess(row, one.maxima[0]))
    }


def off_alike(rows: Mapping[FitRow, Identity]) -> tuple[list[FitRow], str]:
    """All the rows, if their likelihoods are all too high, or too low by much the same; and how."""
    gaps = _gaps(rows).values()
    low, high = min(gaps, default=0.0), max(gaps, default=0.0)
    if len(gaps) < 2 or not (low > HARMLESS_GAP or (high < -HARMLESS_GAP and low > 1.5 * high)):
        return [], ""
    sizes = " to ".join(dict.fromkeys(f"{size:.3g}" for size in sorted((abs(low), abs(high)))))
    return list(
        rows
    ), f"Every log-likelihood is {sizes} {'above' if low > 0 else 'below'} the maximum."


def off_by_rounding(rows: Mapping[FitRow, Identity], sample: Sample) -> list[FitRow]:
    """Those that digits which the data lack could explain, if two fit too well and none exactly."""
    gaps = _gaps(rows)
    units = {row: min(cell.number.unit for cell in row.likelihoods) for row in gaps}
    if any(abs(gap) < units[row] / 2 <= HARMLESS_GAP / 2 for row, gap in gaps.items()):
        return []
    if sum(gap > units[row] for row, gap in gaps.items()) < 2:
        return []
    near = [
        row for row, gap in gaps.items() if abs(gap) < 3 * _rounding(rows[row].maxima[0], sample)
    ]
    return near * (sum(gaps[row] > units[row] for row in near) > 1)


def _rounding(top: Point, sample: Sample) -> float:
    """The standard deviation that the digits which the data lack would give the likelihood."""
    if (times := sample.times) is None:
        return 0.0
    step = next((10.0**-p for p in range(9) if np.allclose(times.round(p), times, rtol=1e-12)), 0.0)
    moves = top.distribution.logpdf(times + step / 2) - top.distribution.logpdf(times)
    return math.sqrt(np.nansum(moves**2) / 3)
