"""The printed tables, and what each should hold."""

from scipy.special import chdtrc

from compoundlife.audit.accounts import PARALLEL
from compoundlife.audit.comparison import Expectations, Expected, exactly, simulated
from compoundlife.papers.audited import NOT_SIMULATED, Compared, Fits, Sources
from compoundlife.papers.mahmoudi2014 import tables
from compoundlife.papers.mahmoudi2014.simulated import PAIRED, SINGLE
from compoundlife.papers.mahmoudi2014.study import NAMES, PAIRS

_REPLICATES = 1000
HEADINGS = {f"{key}_{name}": f"{group} {name}" for key, group in SINGLE.items() for name in NAMES}
HEADINGS |= {
    f"{key}_{a}_{b}": f"{group} ({a},{b})" for key, group in PAIRED.items() for a, b in PAIRS
}


def _study(model: str, sources: Sources) -> Expectations:
    cells = sum(len(sources.grid(f"table{i}")) - 1 for i in (1, 2, 3, 4)) * len(HEADINGS)
    return {
        tuple(f"{row[key]:g}" for key in ("n", *NAMES)): {
            heading.replace("theta", "θ"): simulated(
                row[key], row[f"{key}_mcse"], row["replicates"], _REPLICATES, cells
            )
            for key, heading in HEADINGS.items()
        }
        for row in sources.summary()
        if row["model"] == model
    }


def geometric(sources: Sources) -> Expectations:
    return _study("lfr-geometric", sources)


def poisson(sources: Sources) -> Expectations:
    return _study("lfr-poisson", sources)


def ratio_tests(sources: Sources) -> Expectations:
    data, grid = sources.dataset("leukemia"), sources.grid("table6")
    header, *fits = sources.grid("table5")
    column = header.index("-2log L")
    deviance = {row[0]: float(row[column]) for row in fits if row[0]}
    found: dict[tuple[str, ...], dict[str, Expected]] = {}
    series, extended = (tables.tests(data, negative_theta=side).rows for side in (False, True))
    for stated, other, text in zip(series, extended, grid[1:], strict=True):
        label, because = (
            stated["distribution"],
            "It is the value with theta allowed to be negative.",
        )
        carried = {
            "minus_loglik": deviance[label] / 2,
            "statistic": deviance[label] - deviance["LFRG"],
        }
        row = {
            heading: Expected(
                stated[key],
                rivals=[
                    exactly(other[key], PARALLEL, because),
                    exactly(carried[key], "carried-over", "It follows from Table 5 as printed."),
                ],
            )
            for heading, key in (("-log L", "minus_loglik"), ("Λ", "statistic"))
            if key in stated
        }
        if "df" in stated:
            remark = (
                "The printed statistic has a chi-square tail of "
                f"{chdtrc(stated['df'], float(text[2])):.2g}. "
                f"With theta allowed to be negative, the true one has {other['p_value_chi2']:.2g}."
            )
            rival = exactly(other["p_value_chi2"], PARALLEL, because)
            row["df"] = Expected(stated["df"])
            row["P-value"] = Expected(stated["p_value_chi2"], 0, [rival], remark, is_p_value=True)
        found[(label,)] = row
    return found


TABLES = [
    *(Compared(str(i), f"table{i}", 4, geometric, NOT_SIMULATED) for i in (1, 2)),
    *(Compared(str(i), f"table{i}", 4, poisson, NOT_SIMULATED) for i in (3, 4)),
    Fits("5", "table5", "leukemia"),
    Compared("6", "table6", 1, ratio_tests),
]
