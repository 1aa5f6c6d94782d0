"""Why a printed number is wrong: every cause that an audit can name, and the errors behind them.

To add a cause, give it a member of `Cause`. Then say how to compute the wrong number:

- if it changes one cell, write a function in `explain/variants.py` and list it in `VARIANTS`;
- if it moves a whole row to other parameters, add an `Explanation` in `explain/explanations.py`;
- if it changes the data, yield a `DataChange` in `explain/other_data.py`;
- if it is peculiar to one paper's table, offer a `values.Rival` in that paper's `printed.py`.

In each case the evidence is weighed for you, so that a chance match accuses no one.
"""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple


class Cause(StrEnum):
    """A kind of mistake that gives a printed number. The values are those of the JSON."""

    # The data were not those given.
    OTHER_DATA = "other-data"
    RESCALED_TIME = "rescaled-time"

    # The row was computed with another model, or away from the maximum.
    PARALLEL_FOR_SERIES = "parallel-for-series"
    SERIES_FOR_PARALLEL = "series-for-parallel"
    LOWER_PEAK = "lower-peak"
    SHORT_OF_MAXIMUM = "short-of-maximum"
    ROUNDED_ESTIMATES = "rounded-estimates"

    # One cell was computed by another formula.
    WRONG_CONSTANT = "wrong-constant"
    KS_CONVENTION = "ks-convention"
    P_VALUE_CONVENTION = "p-value-convention"
    CORRECTED_W_A = "corrected-w-a"
    CONDITIONAL_ERROR = "conditional-error"
    PADDED_ZERO = "padded-zero"

    # A right number stands under the wrong heading.
    SWAPPED_COLUMNS = "swapped-columns"
    RATE_FOR_SCALE = "rate-for-scale"
    SCALE_FOR_RATE = "scale-for-rate"

    # The number follows from another that is wrong, or no data could give it.
    CARRIED_OVER = "carried-over"
    IMPOSSIBLE_VALUE = "impossible-value"

    # Only the audits of the four papers propose these.
    CANCELLATION = "cancellation"
    COMPLEMENT_FOR_PARAMETER = "complement-for-parameter"
    WRONG_INFORMATION = "wrong-information"


class Symptom(StrEnum):
    """How an error shows itself, where its cause is not known."""

    UNEXPLAINED = "unexplained"
    INCONSISTENT = "inconsistent"  # with the numbers that it is made from
    EXCLUDES_ESTIMATE = "excludes-estimate"  # of a confidence limit
    WRONG_COUNT = "wrong-count"
    JUST_OFF_MAXIMUM = "just-off-maximum"
    BELOW_MAXIMUM = "below-maximum"
    WORSE_THAN_SPECIAL_CASE = "worse-than-special-case"
    OPTIMISER_NOISE = "optimiser-noise"


class NumberLabel(NamedTuple):
    """A printed number as a reader would point to it."""

    row: str
    column: str
    printed: str


@dataclass(frozen=True)
class RootError:
    """One error of a table's authors, which may carry into many cells and into several tables.

    Attributes
    ----------
    key
        What makes it the same error wherever it shows: a `Cause` or a `Symptom`, and then its
        particulars, such as a row's label. Errors are grouped and counted by this.
    text
        The sentence that says it. It takes no part in comparisons.
    is_harmless
        Whether it is minor whatever the size of the differences that it makes.
    number
        The printed number that the sentence quotes, if the error is that number's alone.
    """

    key: tuple[str, ...]
    text: str = field(compare=False)
    is_harmless: bool = False
    number: NumberLabel | None = None


@dataclass(frozen=True)
class Mistake:
    """One step by which a computation departs from the one that the table states."""

    cause: Cause
    error: RootError
    detail: str = field(compare=False)  # what is said of each cell that it explains
    is_evident: bool = False  # whether the row's estimates alone show it

    @classmethod
    def of(cls, cause: Cause, text: str, *particulars: str, is_harmless: bool = False) -> "Mistake":
        """Return a mistake that is said in one sentence, both of a cell and of the table.

        The `particulars` tell it from other mistakes with the same cause.
        """
        return cls(cause, RootError((cause, *particulars), text, is_harmless), text)


def lone_error(
    number: NumberLabel, kind: Cause | Symptom, predicate: str, *particulars: str
) -> RootError:
    """Return an error that is confined to one number. `predicate` ends the sentence about it."""
    text = f"{number.row}, {number.column}: {number.printed} {predicate}."
    return RootError((kind, *number, *particulars), text, number=number)


def unexplained_error(number: NumberLabel) -> RootError:
    """Return the error of a number that is wrong when nothing more is known of it."""
    return lone_error(number, Symptom.UNEXPLAINED, "is wrong, for no known cause")


def other_system(label: str, is_parallel: bool) -> Mistake:
    """Return the mistake of a row that was fitted in parallel for series, or the reverse."""
    if is_parallel:
        cause, used, stated = Cause.PARALLEL_FOR_SERIES, "parallel", "series"
    else:
        cause, used, stated = Cause.SERIES_FOR_PARALLEL, "series", "parallel"
    error = RootError((cause, label), f"{label} is fitted as a {used} system, not a {stated} one.")
    return Mistake(
        cause, error, f"The numbers are those of the {used} system, not the {stated} one."
    )


def negative_theta(label: str) -> RootError:
    """Return the error of a row whose negative θ turns its series system into a parallel one.

    It is harmless, since the table shows the sign and its numbers are right for that extension.
    """
    text = f"{label} has a negative θ, which makes it a parallel system."
    return RootError((Cause.PARALLEL_FOR_SERIES, label, "negative-theta"), text, is_harmless=True)


def other_unit(factor: float) -> Mistake:
    """Return the mistake of fitting the times after multiplying them by `factor`."""
    change = f"multiplied by {factor:g}" if factor > 1 else f"divided by {1 / factor:g}"
    return Mistake.of(Cause.RESCALED_TIME, f"The times were {change}.", f"{factor:g}")
