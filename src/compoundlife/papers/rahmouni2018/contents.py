"""The paper's tables and figures."""

from compoundlife.papers.paper import Paper, Settings, Source, figure, published, table
from compoundlife.papers.rahmouni2018.study import RahmouniStudy

NAME = "rahmouni2018"
TITLE = (
    "Rahmouni and Orabi (2018). A generalization of the exponential-logarithmic distribution for "
    "reliability and life data analysis. arXiv 1803.01156."
)
MODELS = ["gamma", "weibull", "el", "el-parallel", "el-k2", "el-k3", "el-k4"]


def paper(settings: Settings) -> Paper:
    """Return the paper, with the study and the curves that the configuration sets."""
    curves = settings["curves"][NAME]
    by_order = f"{NAME}.figures.shapes_by_order"
    items = [
        table("table1", f"{NAME}.formulas.reliability", Source.MODEL),
        table("table2", f"{NAME}.formulas.failure_rate", Source.MODEL),
        table("table3", f"{NAME}.simulated.estimator_table", Source.STUDY),
        table("table3_companion", f"{NAME}.simulated.companion", Source.STUDY),
        table("table4", "builders.descriptive_tables.listing", Source.DATA, "brakes"),
        table("table5", "builders.descriptive_tables.listing", Source.DATA, "yarn"),
        table("table6", f"{NAME}.tables.fits", Source.FITS, "brakes", "yarn"),
        figure("figure1", by_order, Source.MODEL, function="pdf", chosen=curves["figure1"]),
        figure("figure2", by_order, Source.MODEL, function="hazard", chosen=curves["figure2"]),
    ]
    return published(NAME, TITLE, settings, items, MODELS, RahmouniStudy)
