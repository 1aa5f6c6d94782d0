"""Section 3: maximum likelihood for series LFRP, as the sample grows."""

from typing import Any

import numpy as np

from compoundlife.simulation import summaries
from compoundlife.simulation.sampling_plan import Cell
from compoundlife.simulation.study import Columns, Study

SYMBOLS = {"theta": "lambda", "a": "beta", "b": "gamma"}
SEARCHES = ("climb", "highest")
PERCENTS = (5, 25, 50, 75, 95)
SAME_PEAK = 1e-6  # in log-likelihood


class GitifarStudy(Study):
    """Each sample is fitted twice: to the maximum nearest a start, and to the global one."""

    def cells(self) -> list[Cell]:
        """Return a cell for each sample size, all at the same true parameters."""
        return [Cell("lfr-poisson", self.design["truth"], n) for n in self.design["sizes"]]

    def replicate(self, cell: Cell, replicates: range) -> Columns:
        """Return each sample's estimates, log-likelihood and status, by both searches."""
        from compoundlife.estimation.batches import fit_many
        from compoundlife.simulation.sampling import draw

        samples = draw(self.plan, cell, replicates)
        columns: Columns = {}
        for name, start in zip(SEARCHES, (self.design["start"], None), strict=True):
            fits = fit_many(samples, cell.model, start)
            fitted = {**fits.parameters, "loglik": fits.loglik, "status": fits.status}
            columns |= {f"{name}_{key}": values for key, values in fitted.items()}
        return columns

    def summarise(self, cell: Cell, records: np.ndarray) -> list[dict[str, Any]]:
        """Return a row for each search, with the bias and error of every parameter."""
        gap = records["highest_loglik"] - records["climb_loglik"]
        rows = []
        for name in SEARCHES:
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

    def time_limit(self, samples: int) -> int:
        """Return the minutes to allow a job, from the measured cost of one simulated time."""
        return self.scaled_time_limit(6e-7, samples)
