"""Table 3."""

from typing import Any

from compoundlife.presentation.tables import Column, Row, Table

_METHODS = {"ml": "Maximum likelihood", "moments": "Moments", "bayes": "Bayes"}
_STATISTICS = {
    "var_p": "var(p\u0302)",
    "var_theta": "var(θ̂)",
    "mse_p": "MSE(p\u0302)",
    "mse_theta": "MSE(θ̂)",
}


def estimator_table(summary: list[Row], design: dict[str, Any]) -> Table:
    columns = [
        Column("n", "n", "d"),
        Column("k", "k", "d"),
        Column("p", "p", "g"),
        Column("theta", "θ", "g"),
        *(
            Column(f"{method}_{key}", label, ".4f", group, f"{method}_{key}_mcse")
            for method, group in _METHODS.items()
            for key, label in _STATISTICS.items()
        ),
        Column("ml_boundary", "Edge", "d", "Samples"),
        Column("moments_no_solution", "No solution", "d", "Samples"),
        *map(Column, ("ml_no_maximum", "ml_failed", "moments_left_out")),
    ]
    total = {
        key: sum(row[key] for row in summary)
        for key in ("ml_no_maximum", "ml_failed", "moments_left_out")
    }
    return Table(
        f"Variance and mean squared error of three estimators of EGTL's parameters, from "
        f"{design['replicates']:,} samples a row.",
        columns,
        summary,
        [
            "Monte Carlo standard errors are in brackets.",
            "Edge: the likelihood is highest at p = 0; the sample enters at that value. No "
            "solution: no p matches the sample's moments; a sample less spread than the family "
            "allows enters at p = 0, with the θ that matches its mean.",
            f"Left out of the whole table: {total['ml_no_maximum']} likelihoods with no maximum, "
            f"{total['ml_failed']} failed fits, and {total['moments_left_out']} samples too spread "
            "for the method of moments.",
            "Bayes estimates are posterior means, with p uniform on (0, 1) and θ gamma with shape "
            "{shape:g} and rate {rate:g}. The paper does not give its gamma prior; this one was "
            "chosen here.".format(**design["prior"]),
        ],
    )
