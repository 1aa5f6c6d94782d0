"""The accepted ways in which a table may write a parameter or compute a statistic.

A convention is no error unless the table's own heading contradicts it.
"""

from dataclasses import dataclass, field
from enum import StrEnum
from statistics import NormalDist
from typing import NamedTuple

from compoundlife.audit.quantities import Quantity

Z_95 = NormalDist().inv_cdf(0.975)  # the standard errors on each side of a 95% Wald interval


class Convention(StrEnum):
    """A way to write a number other than by the library's own definition."""

    # Of a parameter. `identify.parameterisations` has the formulas, model by model.
    POWER = "power"  # of a multiple of it, such as a rate for a scale, or b / 2
    WITH_SHAPE = "with-shape"  # combined with another parameter, as lambda is in lambda x^k
    LOGARITHM = "logarithm"
    EXPONENTIAL = "exponential"
    COMPLEMENT = "complement"  # 1 minus it
    OTHER_SIGN = "other-sign"
    NEGATIVE_THETA = "negative-theta"  # a parallel system, by the series system's formula
    MARSHALL_OLKIN = "marshall-olkin"
    PRENTICE = "prentice"

    # Of a statistic, a standard error or an interval. Each has a sentence in SENTENCES.
    ASYMPTOTIC_P = "asymptotic-p"
    EXACT_P = "exact-p"
    CHEN_BALAKRISHNAN = "chen-balakrishnan"
    STEPHENS_FACTOR = "stephens-factor"
    MINITAB_ADJUSTED = "minitab-adjusted"
    KAPLAN_MEIER = "kaplan-meier"
    BOZDOGAN = "bozdogan"
    FAILURES_AS_N = "failures-as-n"
    EXPECTED_INFORMATION = "expected-information"
    LOG_INTERVAL = "log-interval"
    CUT_AT_ZERO = "cut-at-zero"


SENTENCES = {
    Convention.ASYMPTOTIC_P: "The p-value is asymptotic.",
    Convention.EXACT_P: "The p-value is exact.",
    Convention.CHEN_BALAKRISHNAN: (
        "The statistic has Chen and Balakrishnan's correction, as in R's AdequacyModel."
    ),
    Convention.STEPHENS_FACTOR: "The statistic has Stephens's factor for the sample size.",
    Convention.MINITAB_ADJUSTED: "The statistic is Minitab's adjusted one.",
    Convention.KAPLAN_MEIER: "The statistic is the distance from the Kaplan-Meier estimate.",
    Convention.BOZDOGAN: "CAIC is Bozdogan's.",
    Convention.FAILURES_AS_N: "n counts the failures.",
    Convention.EXPECTED_INFORMATION: "The standard error is from the expected information.",
    Convention.LOG_INTERVAL: "The interval is Wald's for the logarithm.",
    Convention.CUT_AT_ZERO: "The interval is cut at 0.",
}


class ParameterReading(NamedTuple):
    """The parameter that a printed estimate was taken for, and how the table writes it."""

    name: str
    convention: Convention | None = None  # None if it is written as the model has it
    note: str = ""  # the convention in words, such as "printed as a variance"

    @property
    def sentence(self) -> str:
        """Return the sentence that tells a reader which parameter the estimate is."""
        if self.convention is None:
            return f"This is {self.name}."
        return f"This is {self.name}, {self.note}."


@dataclass
class TableConventions:
    """The conventions that a whole table is found to use, in which its corrections are given."""

    by_quantity: dict[Quantity, Convention] = field(default_factory=dict)
    z: float = Z_95  # the standard errors on each side of its intervals

    @property
    def has_log_intervals(self) -> bool:
        """Return whether its intervals are Wald's for the logarithms of the parameters."""
        return self.by_quantity.get(Quantity.INTERVAL) is Convention.LOG_INTERVAL
