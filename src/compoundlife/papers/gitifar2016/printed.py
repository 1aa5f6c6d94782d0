"""The printed tables, and what each should hold."""

from compoundlife.audit.accounts import PARALLEL
from compoundlife.audit.bases import Z
from compoundlife.audit.causes import Guess
from compoundlife.audit.comparison import Expectations, Expected, exactly
from compoundlife.audit.printed import Span
from compoundlife.estimation.fitting import fit
from compoundlife.papers.audited import Compared, Fits, Sources
from compoundlife.papers.gitifar2016 import tables
from compoundlife.papers.gitifar2016.contents import DATA


def summaries(sources: Sources) -> Expectations:
    return {
        (row["statistic"],): {f"Data set {i}": Expected(row[f"data_set_{i}"]) for i in (1, 2, 3)}
        for row in tables.summary_statistics(*map(sources.dataset, DATA)).rows
    }


def components(sources: Sources) -> Expectations:
    found: dict[tuple[str, ...], dict[str, Expected]] = {}
    because = "It is the parallel system's value."
    for label, name in zip(("Patients", "Hard drives", "Product D2"), DATA, strict=True):
        data = sources.dataset(name)
        series, parallel = (
            tables.components(data, parallel=side).rows[0] for side in (False, True)
        )
        row = {
            key.capitalize(): Expected(
                series[key], rivals=[exactly(parallel[key], PARALLEL, because)]
            )
            for key in ("components", "intercept", "slope")
        }
        errors = fit(data.times, "lfr-poisson-parallel").standard_errors
        half = Z * parallel["se"] * errors["b"] / errors["theta"]
        for key, side in (("lower", -1), ("upper", 1)):
            end = parallel["components"] + side * half
            detail = (
                "It is the parallel system's interval with the standard error of γ in place of "
                f"that of λ. With λ's it is {parallel[key]:.2f}."
            )
            # The authors will have worked from their table, whose errors have three decimals.
            rival = Guess(Span(end - 0.002, end + 0.002), f"{PARALLEL}; swapped-columns", detail)
            row[key.capitalize()] = Expected(series[key], rivals=[rival])
        found[(label,)] = row
    return found


TABLES = [
    Compared("1", "table1", 1, summaries),
    *(Fits(str(i), f"table{i}", name) for i, name in enumerate(DATA, 2)),
    Compared("components", "components", 1, components),
]
