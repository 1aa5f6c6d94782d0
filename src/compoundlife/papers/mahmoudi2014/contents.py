"""The paper's tables and figures."""

from compoundlife.papers.builders.items import Item

DATA = ("leukemia",)
_COMPOUND = ("lfr-geometric", "lfr-poisson", "lfr-binomial10", "lfr-logarithmic")
FITTED = [
    *("glfr", "lfr", "rayleigh", "exponential"),
    *(
        model + system
        for model in (*_COMPOUND, "exponential-geometric", "rayleigh-geometric")
        for system in ("", "-parallel")
    ),
]
_STUDY_TABLES = [(model, half) for model in ("lfr-geometric", "lfr-poisson") for half in (0, 1)]
_COUNTS = ("twenty", "geometric", "poisson", "binomial", "logarithmic")

ITEMS = [
    *(
        Item(f"table{i}{suffix}", builder, options={"model": model, "half": half}, simulated=True)
        for i, (model, half) in enumerate(_STUDY_TABLES, 1)
        for suffix, builder in (("", "simulated.em_table"), ("_companion", "simulated.companion"))
    ),
    Item("table5", "tables.fits", DATA, {"negative_theta": True}),
    Item("table5_corrected", "tables.fits", DATA, {"negative_theta": False}),
    Item("table6", "tables.tests", DATA, {"negative_theta": True}),
    Item("table6_companion", "tables.tests_at_edges", DATA),
    Item("table6_corrected", "tables.tests", DATA, {"negative_theta": False}),
    *(
        Item(f"figure{i}", "figures.shapes", options={"count": count}, settings=f"figure{i}")
        for i, count in enumerate(_COUNTS, 1)
    ),
    Item("figure6", "builders.figures.time_on_test", DATA, uses="hazard"),
    Item("figure7", "figures.fitted_functions", DATA),
    Item("figure8", "figures.quantile_plots", DATA),
]
