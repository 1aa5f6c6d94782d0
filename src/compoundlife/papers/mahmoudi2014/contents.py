"""The paper's tables and figures."""

from compoundlife.papers.mahmoudi2014.study import MahmoudiStudy
from compoundlife.papers.paper import Paper, Settings, Source, figure, published, table

NAME = "mahmoudi2014"
TITLE = (
    "Mahmoudi and Jafari (2014). The compound class of linear failure rate-power series "
    "distributions. arXiv 1402.5282."
)
DATA = ("leukemia",)
_COMPOUND = ("lfr-geometric", "lfr-poisson", "lfr-binomial10", "lfr-logarithmic")
MODELS = [
    *("glfr", "lfr", "rayleigh", "exponential"),
    *(
        model + system
        for model in (*_COMPOUND, "exponential-geometric", "rayleigh-geometric")
        for system in ("", "-parallel")
    ),
]
_STUDY_TABLES = [(model, half) for model in ("lfr-geometric", "lfr-poisson") for half in (0, 1)]
_COUNTS_DRAWN = ("twenty", "geometric", "poisson", "binomial", "logarithmic")


def paper(settings: Settings) -> Paper:
    """Return the paper, with the study and the curves that the configuration sets."""
    items = []
    for number, (model, half) in enumerate(_STUDY_TABLES, 1):
        for suffix, builder in (("", "em_table"), ("_companion", "companion")):
            name = f"table{number}{suffix}"
            builder = f"{NAME}.simulated.{builder}"
            items.append(table(name, builder, Source.STUDY, model=model, half=half))
    items += [
        table("table5", f"{NAME}.tables.fits", Source.FITS, *DATA, negative_theta=True),
        table("table5_corrected", f"{NAME}.tables.fits", Source.FITS, *DATA, negative_theta=False),
        table(
            "table6",
            f"{NAME}.tables.likelihood_ratio_tests",
            Source.FITS,
            *DATA,
            negative_theta=True,
        ),
        table("table6_companion", f"{NAME}.tables.tests_at_edges", Source.FITS, *DATA),
        table(
            "table6_corrected",
            f"{NAME}.tables.likelihood_ratio_tests",
            Source.FITS,
            *DATA,
            negative_theta=False,
        ),
    ]
    for number, count in enumerate(_COUNTS_DRAWN, 1):
        name = f"figure{number}"
        options = {"count": count, "chosen": settings["curves"][NAME][name]}
        items.append(figure(name, f"{NAME}.figures.shapes", Source.MODEL, **options))
    items += [
        figure("figure6", "builders.figure_grids.time_on_test", Source.HAZARD, *DATA),
        figure("figure7", f"{NAME}.figures.fitted_functions", Source.FITS, *DATA),
        figure("figure8", f"{NAME}.figures.quantile_plots", Source.FITS, *DATA),
    ]
    return published(NAME, TITLE, settings, items, MODELS, MahmoudiStudy)
