"""The kinds of number that a table of fits holds, and the information criteria's formulas."""

import math
from enum import StrEnum


class Quantity(StrEnum):
    """What a printed number is. The values are those of `--column` and of the JSON."""

    ESTIMATE = "estimate"
    SE = "se"
    INTERVAL = "interval"  # a column with both confidence limits
    LOWER = "lower"
    UPPER = "upper"

    LOGLIK = "loglik"
    MINUS_LOGLIK = "minus_loglik"
    DEVIANCE = "deviance"  # −2 log L
    AIC = "aic"
    AICC = "aicc"
    CAIC = "caic"  # AICc in most tables, and Bozdogan's consistent AIC in some
    BIC = "bic"
    HQIC = "hqic"

    KS = "ks"
    AD = "ad"
    CM = "cm"
    KS_P = "ks_p"
    AD_P = "ad_p"
    CM_P = "cm_p"

    SAMPLE_SIZE = "n"
    PARAMETER_COUNT = "k"

    DIFFERENCE = "difference"  # of a criterion, from the best row's
    WEIGHT = "weight"  # Akaike's
    RANK = "rank"

    OTHER = ""  # a number that is not from a table of fits, or was set aside


OF_PARAMETERS = (Quantity.ESTIMATE, Quantity.SE, Quantity.INTERVAL, Quantity.LOWER, Quantity.UPPER)
LIMITS = (Quantity.LOWER, Quantity.UPPER)
# The likelihoods that have no penalty, each as a multiple of the log-likelihood.
BARE: dict[str, int] = {Quantity.LOGLIK: 1, Quantity.MINUS_LOGLIK: -1, Quantity.DEVIANCE: -2}
CRITERIA = (Quantity.AIC, Quantity.AICC, Quantity.CAIC, Quantity.BIC, Quantity.HQIC)
LIKELIHOODS = (Quantity.LOGLIK, Quantity.MINUS_LOGLIK, Quantity.DEVIANCE, *CRITERIA)
DISTANCES = (Quantity.KS, Quantity.AD, Quantity.CM)
P_VALUES = (Quantity.KS_P, Quantity.AD_P, Quantity.CM_P)
P_VALUE_OF = dict(zip(DISTANCES, P_VALUES, strict=True))
DISTANCE_OF = dict(zip(P_VALUES, DISTANCES, strict=True))
STATISTICS = (*LIKELIHOODS, *DISTANCES, *P_VALUES)
COUNTS = (Quantity.SAMPLE_SIZE, Quantity.PARAMETER_COUNT)
STANDINGS = (Quantity.DIFFERENCE, Quantity.WEIGHT, Quantity.RANK)  # against the other rows

# What a note calls each.
NAMES: dict[Quantity, str] = {
    Quantity.ESTIMATE: "estimates",
    Quantity.SE: "standard errors",
    **dict.fromkeys((Quantity.INTERVAL, *LIMITS), "confidence limits"),
    Quantity.LOGLIK: "log L",
    Quantity.MINUS_LOGLIK: "−log L",
    Quantity.DEVIANCE: "−2 log L",
    Quantity.AIC: "AIC",
    Quantity.AICC: "AICc",
    Quantity.CAIC: "CAIC",
    Quantity.BIC: "BIC",
    Quantity.HQIC: "HQIC",
    Quantity.KS: "K-S",
    Quantity.AD: "Anderson-Darling",
    Quantity.CM: "Cramér-von Mises",
    Quantity.KS_P: "K-S's p-value",
    Quantity.AD_P: "AD's p-value",
    Quantity.CM_P: "CM's p-value",
    Quantity.SAMPLE_SIZE: "the sample size",
    Quantity.PARAMETER_COUNT: "the number of parameters",
    Quantity.DIFFERENCE: "differences from the best",
    Quantity.WEIGHT: "model weights",
    Quantity.RANK: "ranks",
}


def criterion(quantity: str, k: int, n: float) -> tuple[float, float]:
    """Return (a, b) such that one of LIKELIHOODS is a times the log-likelihood, plus b.

    There are k parameters and n observations. b is nan if n is too small for the criterion.
    """
    if quantity in BARE:
        return BARE[quantity], 0
    if quantity == Quantity.AIC:
        return -2, 2 * k
    if quantity == Quantity.BIC:
        return -2, k * math.log(n)
    if quantity == Quantity.HQIC:
        return -2, 2 * k * math.log(math.log(n)) if n > 1 else math.nan
    return -2, 2 * k * n / (n - k - 1) if n > k + 1 else math.nan


def bozdogan(k: int, n: float) -> tuple[float, float]:
    """Return (a, b) as `criterion` does, for Bozdogan's consistent AIC."""
    return -2, k * (math.log(n) + 1)
