"""Section 4: maximum likelihood, moments and Bayes for EGTL."""

from typing import Any

import numpy as np

from compoundlife.simulation import summaries
from compoundlife.simulation.sampling_plan import Cell
from compoundlife.simulation.study import Columns, Study

METHODS = ("ml", "moments", "bayes")
SYMBOLS = {"theta": "p", "rate": "theta"}


class RahmouniStudy(Study):
    """The samples behind Table 3."""

    def cells(self) -> list[Cell]:
        """Return a cell for each sample size, order of failure and pair of true parameters."""
        return [
            Cell(f"exponential-logarithmic-k{k}", truth, n)
            for n in self.design["sizes"]
            for k in self.design["orders"]
            for truth in self.design["settings"]
        ]

    def replicate(self, cell: Cell, replicates: range) -> Columns:
        """Return each sample's estimates by the three methods, and how two of them ended."""
        from compoundlife.distributions.distribution import distribution
        from compoundlife.estimation.batches import fit_many
        from compoundlife.estimation.bayes import fit_bayes
        from compoundlife.estimation.moments import SOLVED, fit_moments
        from compoundlife.simulation.sampling import draw

        samples = draw(self.plan, cell, replicates)
        by_likelihood = fit_many(samples, cell.model)
        by_moments = fit_moments(samples, cell.model)
        prior = {f"prior_{name}": value for name, value in self.design["prior"].items()}
        # A sample less spread than any member of the family gets the nearest member, p = 0.
        edge = distribution(cell.model, rate=1, theta=0)
        relative = samples.var(axis=1) / samples.mean(axis=1) ** 2
        narrow = (by_moments.status != SOLVED) & (relative <= edge.var() / edge.mean() ** 2 + 1e-9)
        nearest = {"theta": 0.0, "rate": edge.mean() / samples.mean(axis=1)}
        estimates = {
            "ml": by_likelihood.parameters,
            "moments": {
                name: np.where(narrow, nearest[name], by_moments.parameters[name])
                for name in SYMBOLS
            },
            "bayes": fit_bayes(samples, cell.model, level=None, **prior).parameters,
        }
        columns = {
            f"{method}_{name}": estimates[method][name] for method in METHODS for name in SYMBOLS
        }
        return columns | {"ml_status": by_likelihood.status, "moments_status": by_moments.status}

    def summarise(self, cell: Cell, records: np.ndarray) -> list[dict[str, Any]]:
        """Return one row, with each method's bias, variance and mean squared error."""
        row: dict[str, Any] = {"n": cell.n, "k": int(cell.model.rpartition("-k")[2])}
        row |= {symbol: cell.truth[name] for name, symbol in SYMBOLS.items()}
        row["replicates"] = len(records)
        counts = summaries.outcomes(records["ml_status"])
        row |= {f"ml_{name}": counts[name] for name in summaries.OUTCOMES[1:]}
        row["moments_no_solution"] = int((records["moments_status"] != b"solved").sum())
        for method in METHODS:
            used = ~np.isnan(records[f"{method}_rate"])
            if method == "ml":
                used &= records["ml_status"] != b"no-maximum"
            row[f"{method}_left_out"] = int((~used).sum())
            for name, symbol in SYMBOLS.items():
                values, truth = records[f"{method}_{name}"][used], cell.truth[name]
                row |= summaries.bias(values, truth).entries(f"{method}_bias_{symbol}")
                row |= summaries.variance(values).entries(f"{method}_var_{symbol}")
                row |= summaries.mean_squared_error(values, truth).entries(f"{method}_mse_{symbol}")
        for name, symbol in SYMBOLS.items():
            values = records[f"moments_{name}"][records["moments_status"] == b"solved"]
            row |= summaries.variance(values).entries(f"moments_solved_var_{symbol}")
            squares = summaries.mean_squared_error(values, cell.truth[name])
            row |= squares.entries(f"moments_solved_mse_{symbol}")
        return [row]

    def time_limit(self, samples: int) -> int:
        """Return the minutes to allow a job, from the measured cost of one simulated time."""
        return self.scaled_time_limit(3e-5, samples)
