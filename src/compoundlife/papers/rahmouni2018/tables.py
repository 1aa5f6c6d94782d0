"""Tables 4-6: two data sets and their fits."""

from compoundlife.estimation.goodness import goodness_of_fit
from compoundlife.lifetimes.datasets import Dataset
from compoundlife.papers.fit_notes import estimates, status_notes
from compoundlife.papers.fitted import fit_of
from compoundlife.presentation.tables import Column, Row, Table, number

_ACROSS = 15
MODELS = {
    **{
        f"{order} order (k={k})": f"egtl-k{k}"
        for k, order in enumerate(("First", "Second", "Third", "Fourth"), 1)
    },
    "Gamma": "gamma",
    "Weibull": "weibull",
}


def listing(data: Dataset) -> Table:
    keys = [str(place) for place in range(1, _ACROSS + 1)]
    lines = (data.values[at : at + _ACROSS] for at in range(0, len(data.values), _ACROSS))
    return Table(
        f"{data.title}, in {data.axis_unit} (n = {len(data.values)}); {data.source}.",
        [Column(key, key, ".10g") for key in keys],
        [dict(zip(keys, line, strict=False)) for line in lines],
    )


def fits(brakes: Dataset, yarn: Dataset) -> Table:
    rows: list[Row] = []
    results = []
    for data, per in ((brakes, 1000), (yarn, 100)):
        for label, model in MODELS.items():
            result = fit_of(data, model)
            found, values = goodness_of_fit(data.times, result.distribution), estimates(result)
            if "theta" in values:
                shown = {"p": values["theta"], "theta": values["rate"]}
            else:
                shown = {"scaled_rate": per / values["scale"], "shape": values["shape"]}
            rows.append(
                {"data": f"{data.title} (n = {len(data.values)})", "distribution": label, **shown}
                | {"ks": found.ks, "ks_p": found.ks_p_asymptotic, "minus_loglik": -result.loglik}
                | {"model": result.model, "status": result.status}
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
