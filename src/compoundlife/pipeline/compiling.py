"""Fill the compile cache once, so that jobs starting together do not all compile it."""

from compoundlife.distributions.distribution import distribution
from compoundlife.distributions.names import parse
from compoundlife.estimation.bayes import fit_bayes
from compoundlife.estimation.em import fit_em
from compoundlife.estimation.fitting import fit
from compoundlife.pipeline.files import write

_TIMES = [1.0, 2.0, 4.0]


def formulas(marker: str) -> None:
    for model in ("gamma-geometric", "weibull-poisson", "genexp-lindley", "lfr-binomial2"):
        parse(model).block()
    distribution("el", rate=1, theta=0.5).pdf(1.0)
    fit_em(_TIMES, "ep", {"rate": 1, "theta": 1})
    write(marker, "")


def estimators(marker: str) -> None:
    fit(_TIMES, "exponential")
    fit_bayes(_TIMES, "el", prior_shape=1, prior_rate=1)
    write(marker, "")
