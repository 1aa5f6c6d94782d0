"""Section 3: maximum likelihood for series LFRP, as the sample grows."""

from typing import Any

import numpy as np

from compoundlife.simulation import summaries
from compoundlife.simulation.design import Cell

SYMBOLS = {"theta": "lambda", "a": "beta", "b": "gamma"}
ESTIMATORS = ("climb", "highest")
PERCENTS = (5, 25, 50, 75, 95)
SAME_PEAK = 1e-6  # in log-likelihood


def cells(design: dict[str, Any]) -> list[Cell]:
    return [Cell("lfr-poisson", design["truth"], n) for n in design["sizes"]]


def estimate(cell: Cell, samples: np.ndarray, design: dict[str, Any]) -> dict[str, np.ndarray]:
    from compoundlife.estimation.batches import fit_many

    columns: dict[str, np.ndarray] = {}
    for name, start in zip(ESTIMATORS, (design["start"], None), strict=True):
        fits = fit_many(samples, cell.model, start)
        found = {**fits.parameters, "loglik": fits.loglik, "status": fits.status}
        columns |= {f"{name}_{key}": values for key, values in found.items()}
    return columns


def summarise(cell: Cell, records: np.ndarray) -> list[dict[str, Any]]:
    gap = records["highest_loglik"] - records["climb_loglik"]
    rows = []
    for name in ESTIMATORS:
        status = records[f"{name}_status"]
        row: dict[str, Any] = {"n": cell.n, "estimator": name, "replicates": len(records)}
        row |= summaries.outcomes(status)
        row["climb_higher"] = int((gap < -SAME_PEAK).sum())
        row |= summaries.mean(np.abs(gap) > SAME_PEAK).entries("differ")
        row |= summaries.mean(status == b"boundary").entries("on_edge")
        used = summaries.has_estimate(status)
        for parameter, symbol in SYMBOLS.items():
            values, truth = records[f"{name}_{parameter}"][used], cell.truth[parameter]
            row[f"{symbol}_zero"] = int((values == 0).sum())
            row |= summaries.bias(values, truth).entries(f"{symbol}_bias")
            row |= summaries.mean_squared_error(values, truth).entries(f"{symbol}_mse")
            row |= summaries.median(values - truth).entries(f"{symbol}_median_bias")
            for percent in PERCENTS:
                row[f"{symbol}_error_q{percent}"] = summaries.quantile(
                    values - truth, percent / 100
                ).value
            for percent in (50, 90):
                squares = summaries.quantile((values - truth) ** 2, percent / 100)
                row[f"{symbol}_squared_error_q{percent}"] = squares.value
        rows.append(row)
    return rows
