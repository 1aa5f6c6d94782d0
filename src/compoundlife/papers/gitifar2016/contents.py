"""The paper's tables and figures."""

from compoundlife.papers.builders.items import Item

DATA = ("patients", "hard_drives", "product_d2")
FITTED = [
    *("lfr", "weibull", "gamma"),
    *(
        f"{baseline}-{count}{system}"
        for baseline in ("lfr", "weibull", "genexp")
        for count in ("geometric", "poisson", "logarithmic")
        for system in ("", "-parallel")
    ),
]

ITEMS = [
    Item("table1", "builders.tables.summary_statistics", DATA, uses="values"),
    *(Item(f"table{i}", "tables.fits", (name,)) for i, name in enumerate(DATA, 2)),
    *(Item(f"table{i}_corrected", "tables.readings", (name,)) for i, name in enumerate(DATA, 2)),
    Item("components", "tables.components", DATA, {"parallel": True}),
    Item("components_corrected", "tables.components", DATA, {"parallel": False}),
    Item("likelihood_ratio", "tables.tests", DATA, {"parallel": True}),
    Item("likelihood_ratio_corrected", "tables.tests", DATA, {"parallel": False}),
    Item("simulation_outcomes", "outcomes.outcomes", simulated=True),
    *(
        Item(f"figure{i}", "builders.figures.failure_rate", (name,), uses="hazard")
        for i, name in enumerate(DATA, 1)
    ),
    *(
        Item(f"figure{i}_companion", "builders.figures.survival", (name,), uses="hazard")
        for i, name in enumerate(DATA, 1)
    ),
    Item("figure4", "figures.densities", settings="figure4"),
    Item("figure5", "figures.hazards", settings="figure5"),
    Item("figure6", "simulated.by_size", options={"statistic": "bias"}, simulated=True),
    Item("figure6_companion", "simulated.error_quantiles", simulated=True),
    Item("figure7", "simulated.by_size", options={"statistic": "mse"}, simulated=True),
    Item("figure7_companion", "simulated.squared_error_quantiles", simulated=True),
    *(Item(f"figure{i}", "figures.fitted_densities", (name,)) for i, name in enumerate(DATA, 8)),
]
