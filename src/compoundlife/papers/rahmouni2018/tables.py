"""Table 6: the fits to two data sets."""

from compoundlife.data.datasets import Dataset
from compoundlife.papers.builders.fits import criteria, distances, estimates, status_notes
from compoundlife.papers.builders.fitted import fit_of
from compoundlife.report.tables import Column, Row, Table, number

MODELS = {
    **{
        f"{order} order (k={k})": f"egtl-k{k}"
        for k, order in enumerate(("First", "Second", "Third", "Fourth"), 1)
    },
    "Gamma": "gamma",
    "Weibull": "weibull",
}


def fits(brakes: Dataset, yarn: Dataset) -> Table:
    rows: list[Row] = []
    results = []
    for data, per in ((brakes, 1000), (yarn, 100)):
        for label, model in MODELS.items():
            values = estimates(result := fit_of(data, model))
            if "theta" in values:
                shown = {"p": values["theta"], "theta": values["rate"]}
            else:
                shown = {"scaled_rate": per / values["scale"], "shape": values["shape"]}
            rows.append(
                {"data": f"{data.title} (n = {len(data.values)})", "distribution": label, **shown}
                | criteria(result)
                | distances(result, data.times)
            )
            results.append((f"{label} on {data.title}", result))
    columns = [
        Column("distribution", "Distributions"),
        Column("p", "p\u0302", _first_estimate),
        Column("theta", "θ̂", ".2e"),
        Column("ks", "K-S value", ".4f"),
        Column("ks_p", "p-value", ".4f"),
        *map(Column, ("scaled_rate", "shape", "minus_loglik", "model", "status")),
    ]
    notes = [
        "Gamma and Weibull show (rate; shape), with the rate per 1,000 hours for the brakes and "
        "per 100 cycles for the yarn.",
        "Where p is 0 the maximum is on that edge: the system has exactly k components.",
        "K-S is the two-sided statistic. Its p-value is asymptotic, and ignores that the "
        "parameters were estimated.",
        *status_notes(pair for pair in results if pair[1].status != "boundary"),
    ]
    return Table(
        "Maximum-likelihood fits and their distance from the data.", columns, rows, notes, "data"
    )


def _first_estimate(row: Row) -> str:
    if "p" in row:
        return number(row["p"], ".4f")
    return f"({row['scaled_rate']:.3f}; {row['shape']:.3f})"
