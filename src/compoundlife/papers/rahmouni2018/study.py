"""Section 4: maximum likelihood, moments and Bayes for EGTL."""

from typing import Any

import numpy as np

from compoundlife.simulation import summaries
from compoundlife.simulation.design import Cell

METHODS = ("ml", "moments", "bayes")
SYMBOLS = {"theta": "p", "rate": "theta"}


def cells(design: dict[str, Any]) -> list[Cell]:
    return [
        Cell(f"exponential-logarithmic-k{k}", truth, n)
        for n in design["sizes"]
        for k in design["orders"]
        for truth in design["settings"]
    ]


def estimate(cell: Cell, samples: np.ndarray, design: dict[str, Any]) -> dict[str, np.ndarray]:
    from compoundlife.distributions.distribution import distribution
    from compoundlife.estimation.batches import fit_many
    from compoundlife.estimation.bayes import fit_bayes
    from compoundlife.estimation.moments import SOLVED, fit_moments

    likeliest, matched = fit_many(samples, cell.model), fit_moments(samples, cell.model)
    prior = {f"prior_{name}": value for name, value in design["prior"].items()}
    # A sample less spread than any member of the family gets the nearest member, p = 0.
    edge = distribution(cell.model, rate=1, theta=0)
    relative = samples.var(axis=1) / samples.mean(axis=1) ** 2
    narrow = (matched.status != SOLVED) & (relative <= edge.var() / edge.mean() ** 2 + 1e-9)
    nearest = {"theta": 0.0, "rate": edge.mean() / samples.mean(axis=1)}
    found = {
        "ml": likeliest.parameters,
        "moments": {
            name: np.where(narrow, nearest[name], matched.parameters[name]) for name in SYMBOLS
        },
        "bayes": fit_bayes(samples, cell.model, level=None, **prior).parameters,
    }
    columns = {f"{method}_{name}": found[method][name] for method in METHODS for name in SYMBOLS}
    return columns | {"ml_status": likeliest.status, "moments_status": matched.status}


def summarise(cell: Cell, records: np.ndarray) -> list[dict[str, Any]]:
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
