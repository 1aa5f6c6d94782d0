"""The paper's tables and figures."""

from compoundlife.papers.paper import Paper, Settings, Source, figure, published, table

NAME = "barretosouza2013"
TITLE = (
    "Barreto-Souza and Bakouch (2013). A new lifetime model with decreasing failure rate. "
    "Statistics 47, 465-476."
)
DATA = ("air_conditioning", "vinyl_chloride")
_COUNTS = ("lindley", "geometric", "poisson", "logarithmic")
MODELS = [
    *("weibull", "gamma"),
    *(f"exponential-{count}{system}" for count in _COUNTS for system in ("", "-parallel")),
]


def paper(settings: Settings) -> Paper:
    """Return the paper, with the curves that the configuration sets."""
    curves = settings["curves"][NAME]
    items = [
        table("table1", f"{NAME}.tables.moments", Source.MODEL),
        table("table2", f"{NAME}.tables.order_statistics", Source.MODEL),
        table("table3", f"{NAME}.tables.fits", Source.FITS, "air_conditioning"),
        table("table4", f"{NAME}.tables.fits", Source.FITS, "vinyl_chloride"),
        figure("figure1", f"{NAME}.figures.shapes", Source.MODEL, chosen=curves["figure1"]),
        figure("figure2", f"{NAME}.figures.fitted_densities", Source.FITS, *DATA),
        figure("figure3", f"{NAME}.figures.distribution_functions", Source.FITS, DATA[0]),
        figure("figure4", f"{NAME}.figures.distribution_functions", Source.FITS, DATA[1]),
    ]
    return published(NAME, TITLE, settings, items, MODELS)
