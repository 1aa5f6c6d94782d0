"""Section 6: the paper's EM for LFRG and LFRP, started at the true values."""

from itertools import combinations
from typing import Any

import numpy as np

from compoundlife.papers.mahmoudi2014.information import (
    PARAMETERS,
    SLIPS,
    average_covariances,
    covariances,
)
from compoundlife.simulation import summaries
from compoundlife.simulation.sampling_plan import Cell
from compoundlife.simulation.study import Columns, Study

PAIRS = tuple(combinations(PARAMETERS, 2))


class MahmoudiStudy(Study):
    """The samples behind Tables 1 to 4."""

    def cells(self) -> list[Cell]:
        """Return the tables' rows in order: the geometric count's at each size, then Poisson's."""
        blocks = [("lfr-geometric", n, self.design["geometric"]) for n in self.design["sizes"]]
        for n in self.design["sizes"]:
            blocks.append(
                ("lfr-poisson", n, self.design["poisson_by_size"].get(n, self.design["poisson"]))
            )
        return [
            Cell(model, dict(zip(PARAMETERS, row, strict=True)), n)
            for model, n, rows in blocks
            for row in rows
        ]

    def replicate(self, cell: Cell, replicates: range) -> Columns:
        """Return each sample's estimates, with Louis's covariance and the paper's own."""
        from compoundlife.estimation.em import fit_em
        from compoundlife.simulation.sampling import draw

        samples = draw(self.plan, cell, replicates)
        fits = fit_em(samples, cell.model, cell.truth, tolerance=self.design["tolerance"])
        outcome = {
            "covariance": fits.covariance,
            "as_printed": covariances(cell, samples, fits.parameters, SLIPS[cell.model]),
            "iterations": fits.iterations,
            "status": fits.status,
        }
        return {**fits.parameters, **outcome}

    def summarise(self, cell: Cell, records: np.ndarray) -> list[dict[str, Any]]:
        """Return one row, with the estimates' mean and spread beside the mean EM errors."""
        row: dict[str, Any] = {
            "model": cell.model,
            "n": cell.n,
            **cell.truth,
            "replicates": len(records),
        }
        row |= {
            name: summaries.outcomes(records["status"])[name] for name in ("boundary", "failed")
        }
        used = records[records["status"] != b"failed"]
        row["no_information"] = int(np.isnan(used["covariance"]).all(axis=(1, 2)).sum())
        row |= summaries.mean(used["iterations"]).entries("iterations")

        def louis(first: str, second: str) -> np.ndarray:
            """Return an entry of Louis's covariance, for each sample that has one."""
            entries = used["covariance"][:, PARAMETERS.index(first), PARAMETERS.index(second)]
            return entries[~np.isnan(entries)]

        for name in PARAMETERS:
            errors = np.sqrt(louis(name, name))
            row |= summaries.mean(used[name]).entries(f"ae_{name}")
            row |= summaries.bias(used[name], cell.truth[name]).entries(f"bias_{name}")
            row |= summaries.standard_deviation(used[name]).entries(f"sim_std_{name}")
            row |= summaries.mean(errors).entries(f"em_std_{name}")
            row |= summaries.median(errors).entries(f"em_std_median_{name}")
            row |= summaries.capped_mean(errors, 0.75).entries(f"em_std_capped_{name}")
            row[f"em_std_replicates_{name}"] = errors.size
        for first, second in PAIRS:
            row |= summaries.covariance(used[first], used[second]).entries(
                f"sim_cov_{first}_{second}"
            )
            row |= summaries.mean(louis(first, second)).entries(f"em_cov_{first}_{second}")
        for key, average in average_covariances(used["as_printed"]).items():
            row |= average.entries(f"as_printed_{key}")
        return [row]

    def time_limit(self, samples: int) -> int:
        """Return the minutes to allow a job, from the measured cost of one simulated time."""
        return self.scaled_time_limit(1e-5, samples)
