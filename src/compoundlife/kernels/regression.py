"""A regression's log-likelihood and two derivatives, where each row has a point of its own."""

import math
from typing import NamedTuple

import numpy as np

from compoundlife.kernels import cure, elementary
from compoundlife.kernels.block import DENSITY, LANES, WIDTH, Block, second
from compoundlife.kernels.compilation import called, entry, run_pass, summing
from compoundlife.kernels.likelihood import (
    EXACT,
    INTERVAL,
    LEAST_SEEN,
    LEFT,
    ObservationRows,
    term_of,
)

# The links from a linear predictor to its coordinate. A predictor OF_TIME rescales the row's time
# instead, as in an accelerated failure time model.
OF_TIME, PLAIN, SOFTPLUS, LOGISTIC = range(4)
# The columns of `predictors`.
_START, _STOP, _PLACE, _LINK = range(4)


class LinearPredictors(NamedTuple):
    """A regression's design, its coefficients, and the coordinates that they act on."""

    matrix: np.ndarray  # a row for each column of the design
    shifts: np.ndarray  # to add to each
    slopes: np.ndarray  # the coefficients
    middle: np.ndarray  # a unit's point where every column is 0, before the links
    predictors: np.ndarray  # each one's first column, its last + 1, its place and its link
    ranges: np.ndarray  # of each one's coordinate


class RegressionWorkspace(NamedTuple):
    """The arrays that `evaluate` works in. All but the last three have WIDTH columns."""

    columns: np.ndarray
    links: np.ndarray  # each predictor's coordinate, and the link's first and second derivatives
    jets: np.ndarray
    spare: np.ndarray  # two rows
    totals: np.ndarray  # of the jets
    # A column for each coefficient: its score, and its second derivatives with each of a unit's
    # coordinates and with each coefficient up to itself.
    sums: np.ndarray
    values: np.ndarray  # each row's own term, if it has room for them


@summing
def _dot(first: np.ndarray, other: np.ndarray, size: int) -> float:
    total = 0.0
    for i in range(np.uint64(size)):
        total += first[i] * other[i]
    return total


@called
def _linear_predictors(
    terms: LinearPredictors, work: RegressionWorkspace, start: int, size: int
) -> None:
    """Write each predictor's coordinate for a block of rows, with its link's derivatives."""
    rows, first = np.uint64(size), np.uint64(start)
    for k in range(terms.predictors.shape[0]):
        linked = work.links[k]
        link = terms.predictors[k, _LINK]
        low = terms.ranges[k, 0]
        high = terms.ranges[k, 1]
        for i in range(rows):
            linked[0, i] = terms.middle[terms.predictors[k, _PLACE]]
            linked[1, i] = 1.0
            linked[2, i] = 0.0
        for j in range(terms.predictors[k, _START], terms.predictors[k, _STOP]):
            source = terms.matrix[j]
            column = work.columns[j]
            shift = terms.shifts[j]
            slope = terms.slopes[j]
            for i in range(rows):
                column[i] = source[first + i] + shift
                linked[0, i] += slope * column[i]
        if link >= SOFTPLUS:
            for i in range(size):
                predictor = linked[0, i]
                share, rest = 1 / (1 + math.exp(-predictor)), 1 / (1 + math.exp(predictor))
                if link == SOFTPLUS:
                    softplus = max(predictor, 0.0) + math.log1p(math.exp(-abs(predictor)))
                    linked[0, i] = softplus if predictor < high else math.nan
                    linked[1, i] = share
                    linked[2, i] = share * rest
                else:
                    linked[0, i] = low + (high - low) * share
                    linked[1, i] = (high - low) * share * rest
                    linked[2, i] = linked[1, i] * (rest - share)


@called
def _count_alike(terms: LinearPredictors, work: RegressionWorkspace, first: int, size: int) -> int:
    """Return how many rows from `first` have its point, and so can share a run of the passes."""
    stop = size
    for k in range(terms.predictors.shape[0]):
        if terms.predictors[k, _LINK] == OF_TIME:
            continue
        for i in range(first + 1, stop):
            if work.links[k, 0, i] != work.links[k, 0, first]:
                stop = i
                break
    return stop - first


@called
def _write_jets(block: Block, size: int, out: np.ndarray, start: int) -> None:
    """Write each row's jet in all the coordinates, by the chain rule from the count law's jet."""
    last, outer, logit, log_density = block.theta_index, block.outer, block.logit, block.log_density
    n = last + 1
    rows = np.uint64(size)
    first = np.uint64(start)
    value = out[0]
    score = out[n]
    curve = out[second(n, last, last)]
    for i in range(rows):
        value[first + i], score[first + i], curve[first + i] = outer[0, i], outer[2, i], outer[5, i]
    for k in range(last):
        score = out[1 + k]
        curve = out[second(n, k, last)]
        by_k = logit[1 + k]
        for i in range(rows):
            score[first + i], curve[first + i] = outer[1, i] * by_k[i], outer[4, i] * by_k[i]
        for j in range(k + 1):
            curve = out[second(n, j, k)]
            by_j = logit[1 + j]
            by_both = logit[second(last, j, k)]
            for i in range(rows):
                curve[first + i] = outer[1, i] * by_both[i] + outer[3, i] * by_j[i] * by_k[i]
    if block.term == DENSITY:
        for at in range(second(last, 0, last)):
            target = out[at if at <= last else at + 1]
            source = log_density[at]
            for i in range(rows):
                target[first + i] += source[i]
    if block.cure:
        for i in range(size):
            out[1 + block.cure, start + i] = block.by_cure[0, i]
            for j in range(n):
                row = second(n, min(j, block.cure), max(j, block.cure))
                out[row, start + i] = cure.curvature(block, i, j)


@called
def _fill_jets(
    block: Block,
    log_times: np.ndarray,
    terms: LinearPredictors,
    work: RegressionWorkspace,
    size: int,
) -> None:
    """Write the jets of a block of rows, running the passes once for each run of equal points."""
    first = 0
    while first < size:
        count = _count_alike(terms, work, first, size)
        block.size = (count + LANES - 1) // LANES * LANES
        for k in range(terms.predictors.shape[0]):
            if terms.predictors[k, _LINK] != OF_TIME:
                block.point[terms.predictors[k, _PLACE]] = work.links[k, 0, first]
        for i in range(block.size):
            block.log_time[i] = log_times[first + min(i, count - 1)]
        for i in range(np.uint64(block.size)):
            block.time[i] = elementary.exp(block.log_time[i])
        run_pass(block.row_pass, block)
        run_pass(block.count_pass, block)
        if block.cure:
            cure.apply(block)
        _write_jets(block, count, work.jets, first)
        first += count


@called
def _through_links(terms: LinearPredictors, work: RegressionWorkspace, n: int, size: int) -> None:
    """Turn derivatives in the coordinates into derivatives in the linear predictors."""
    for k in range(terms.predictors.shape[0]):
        place = terms.predictors[k, _PLACE]
        jets = work.jets
        if terms.predictors[k, _LINK] >= SOFTPLUS:
            for i in range(size):
                slope = work.links[k, 1, i]
                diagonal = second(n, place, place)
                for j in range(n):
                    jets[second(n, min(j, place), max(j, place)), i] *= slope
                jets[diagonal, i] = (
                    jets[diagonal, i] * slope + jets[1 + place, i] * work.links[k, 2, i]
                )
                jets[1 + place, i] *= slope


@called
def _join_intervals(jets: np.ndarray, n: int, size: int) -> None:
    """Turn log S at an interval's two ends into log(S(a) - S(b)) at the first, 0 at the second."""
    for a in range(0, size, 2):
        b = a + 1
        drop = jets[0, a + 1] - jets[0, a]
        odds = 1.0 / math.expm1(-drop)
        for row in range(1, jets.shape[0]):  # the far end's derivatives may have overflowed
            jets[row, b] = jets[row, a] - jets[row, b] if odds else 0.0
            jets[row, a] += odds * jets[row, b]
        for k in range(n):
            for j in range(k + 1):
                curve = (odds * jets[1 + j, b]) * ((1.0 + odds) * jets[1 + k, b])
                jets[second(n, j, k), a] -= curve
        jets[0, a] += math.log(-math.expm1(drop))
        for row in range(jets.shape[0]):
            jets[row, b] = 0.0


@called
def _accumulate(
    terms: LinearPredictors, work: RegressionWorkspace, weight: np.ndarray, n: int, size: int
) -> None:
    """Add a block's weighted jets to the totals, and their products with the design to the sums."""
    jets = work.jets
    columns = work.columns
    product = work.spare[1]
    rows = np.uint64(size)
    for row in range(jets.shape[0]):
        work.totals[row] += _dot(jets[row], weight, size)
        weighted = jets[row]
        for i in range(rows):
            weighted[i] *= weight[i]
    for k in range(terms.predictors.shape[0]):
        at = terms.predictors[k, _PLACE]
        for j in range(terms.predictors[k, _START], terms.predictors[k, _STOP]):
            column = columns[j]
            work.sums[0, j] += _dot(jets[1 + at], column, size)
            for place in range(n):
                curve = jets[second(n, min(at, place), max(at, place))]
                work.sums[1 + place, j] += _dot(curve, column, size)
            for earlier in range(k + 1):
                place = terms.predictors[earlier, _PLACE]
                curve = jets[second(n, min(at, place), max(at, place))]
                for i in range(rows):
                    product[i] = curve[i] * column[i]
                stop = min(terms.predictors[earlier, _STOP], j + 1)
                for other in range(terms.predictors[earlier, _START], stop):
                    work.sums[1 + n + other, j] += _dot(product, columns[other], size)


@entry
def evaluate(
    blocks: np.ndarray, rows: ObservationRows, terms: LinearPredictors, work: RegressionWorkspace
) -> None:
    """Add the log-likelihood and its derivatives to the work's totals and sums.

    A predictor of time, if there is one, must be the first.
    """
    block = blocks[0]
    log_times = work.spare[0]
    n = block.theta_index + 1
    is_accelerated = terms.predictors[0, _LINK] == OF_TIME
    for j in range(n):
        block.point[j] = terms.middle[j]
    for run in range(5):
        block.term = term_of(run)
        for start in range(rows.starts[run], rows.starts[run + 1], WIDTH):
            size = min(WIDTH, rows.starts[run + 1] - start)
            weight = rows.weight[start:]
            given = rows.log_time[start:]
            log_time_ratios = work.links[0, 0]
            _linear_predictors(terms, work, start, size)
            for i in range(np.uint64(size)):
                log_times[i] = given[i] - log_time_ratios[i] if is_accelerated else given[i]
            _fill_jets(block, log_times, terms, work, size)
            if run == EXACT and is_accelerated:
                work.totals[0] -= _dot(log_time_ratios, weight, size)
            if work.values.size:
                for i in range(size):
                    work.values[start + i] = work.jets[0, i]
            if run >= LEFT:
                for i in range(size):
                    if weight[i] < 0.0 and work.jets[0, i] < LEAST_SEEN:
                        work.totals[0] = -math.inf
            _through_links(terms, work, n, size)
            if run == INTERVAL:
                _join_intervals(work.jets, n, size)
            _accumulate(terms, work, weight, n, size)
