"""The paper's tables and figures."""

from compoundlife.papers.builders.items import Item

DATA = ("air_conditioning", "vinyl_chloride")
_COUNTS = ("lindley", "geometric", "poisson", "logarithmic")
FITTED = [
    *("weibull", "gamma"),
    *(f"exponential-{count}{system}" for count in _COUNTS for system in ("", "-parallel")),
]

ITEMS = [
    Item("table1", "tables.moments"),
    Item("table2", "tables.order_statistics"),
    *(Item(f"table{i}", "tables.fits", (name,)) for i, name in enumerate(DATA, 3)),
    Item("figure1", "figures.shapes", settings="figure1"),
    Item("figure2", "figures.fitted_densities", DATA),
    *(
        Item(f"figure{i}", "figures.distribution_functions", (name,))
        for i, name in enumerate(DATA, 3)
    ),
]
