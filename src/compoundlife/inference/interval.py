"""A confidence interval, the two ends that it is made from, and the remarks on it.

Code branches on a `Remark`'s kind, or on why an `End` is missing. The message is made from them.
"""

import dataclasses
import enum
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from compoundlife.distributions.domains import Domain, NearOne
from compoundlife.estimation.read_only import read_only


class RemarkKind(enum.Enum):
    """What a remark on an interval is about."""

    MISSING_LIMIT = enum.auto()  # why an end is nan
    NO_ESTIMATE = enum.auto()  # why both are: the fit has no maximum, or failed
    DOUBT = enum.auto()  # why the coverage may fall short, or what would do better
    EXTRAPOLATION = enum.auto()  # the prediction lies beyond the data


class Remark(NamedTuple):
    """One clause of an interval's message."""

    kind: RemarkKind
    text: str


class _WithRemarks:
    """Keeps the remarks in a slot, out of an interval's fields, its repr and its JSON."""

    __slots__ = ("_remarks",)

    def __setstate__(self, state: Any) -> None:
        """Restore a copy or a pickle, which by default would assign to the frozen instance."""
        for attributes in state if isinstance(state, tuple) else [state]:
            for name, value in attributes.items():
                object.__setattr__(self, name, value)


@dataclass(frozen=True, kw_only=True)
class Interval(_WithRemarks):
    """An estimate with its confidence limits, from `confidence_intervals` or `predict`.

    For an array of times or probabilities, or for several units, the first five attributes are
    arrays.

    Attributes
    ----------
    estimate : float or ndarray
        The quantity's value at the fit.
    lower, upper : float or ndarray
        The limits. One that could not be found is nan, and `message` says why.
    lower_open, upper_open : bool or ndarray
        Whether the data set no limit on that side. The end is then that of the domain.
    method : str
        `profile`, `wald`, `bootstrap`, or `one-sided` if no unit has failed.
    level : float
        The confidence level.
    message : str
        Why an end is nan, or why the interval should be doubted. It is for people to read.

    Examples
    --------
    >>> import compoundlife
    >>> result = compoundlife.fit([12, 25, 31, 48, 60, 95], "exponential")
    >>> mean = compoundlife.predict(result, "mean")
    >>> print(f"{mean.estimate:.1f} ({mean.lower:.1f}, {mean.upper:.1f})", mean.upper_open)
    45.2 (22.3, 113.6) False
    """

    estimate: Any
    lower: Any
    upper: Any
    lower_open: Any
    upper_open: Any
    method: str
    level: float
    message: str = ""


class WhyMissing(enum.Enum):
    """Why an end of an interval is nan."""

    NO_STANDARD_ERROR = enum.auto()
    NO_COMBINED_ERROR = enum.auto()  # none of the competing modes has a standard error
    NO_MODEL_GIVES_ONE = enum.auto()  # of the models that are averaged
    NO_RESAMPLE = enum.auto()
    UNIDENTIFIABLE = enum.auto()
    NEGATIVE_TIME = enum.auto()
    CURE_UNCERTAIN = enum.auto()
    SURVIVAL_NOT_FOLLOWED = enum.auto()
    HAZARD_JUMPS = enum.auto()
    HAZARD_MAY_JUMP = enum.auto()
    NO_LIMIT_FOR_SHAPE = enum.auto()
    NOT_COMPUTABLE = enum.auto()
    NOT_SETTLED = enum.auto()
    PROFILE_NOT_FOLLOWED = enum.auto()
    BEYOND_SEARCH = enum.auto()


_EXPLANATIONS = {
    WhyMissing.NO_STANDARD_ERROR: "there is no standard error here",
    WhyMissing.NO_COMBINED_ERROR: "there is no standard error",
    WhyMissing.NO_MODEL_GIVES_ONE: "no model gives one",
    WhyMissing.NO_RESAMPLE: "no resample could be fitted",
    WhyMissing.UNIDENTIFIABLE: "no data can tell this from the other parameters",
    WhyMissing.NEGATIVE_TIME: "the model puts it below time 0",
    WhyMissing.CURE_UNCERTAIN: (
        "the mean is infinite with any cured fraction, and there may be none"
    ),
    WhyMissing.SURVIVAL_NOT_FOLLOWED: "the limits of survival could not be followed that far",
    WhyMissing.HAZARD_MAY_JUMP: "the hazard may jump at time 0, so ask for a time after it",
    WhyMissing.NO_LIMIT_FOR_SHAPE: "the shape's limit is missing",
    WhyMissing.NOT_COMPUTABLE: "the quantity cannot be computed near the estimate",
    WhyMissing.NOT_SETTLED: "each search from other starting points moved it further out",
    WhyMissing.PROFILE_NOT_FOLLOWED: (
        "the profile likelihood could not be followed down to the cut-off"
    ),
    WhyMissing.BEYOND_SEARCH: "it lies beyond the range of parameters that can be computed",
}


class Endpoint(NamedTuple):
    """One end of an interval. By default it is nan, with no remark."""

    value: float = math.nan
    is_open: bool = False  # whether the data set no limit on this side
    reason: WhyMissing | None = None  # for a nan
    baseline: str = ""  # whose hazard jumps, if that is the reason


def interval(
    estimate: float, ends: Sequence[Endpoint], method: str, level: float, doubts: Sequence[Remark]
) -> Interval:
    """Return the interval between two ends, with remarks on any missing end and then `doubts`."""
    lower, upper = ends
    if lower.reason == upper.reason:
        missing = _missing_remarks("both limits are", lower)
    else:
        missing = _missing_remarks("the lower limit is", lower)
        missing += _missing_remarks("the upper limit is", upper)
    is_point = lower.value == upper.value
    bare = Interval(
        estimate=estimate,
        lower=lower.value,
        upper=upper.value,
        lower_open=bool(lower.is_open and not is_point),
        upper_open=bool(upper.is_open and not is_point),
        method=method,
        level=level,
    )
    return with_remarks(bare, [*missing, *doubts])


def _missing_remarks(subject: str, end: Endpoint) -> list[Remark]:
    """Return the remarks that say why an end is missing; none if it has no reason."""
    if end.reason is None:
        return []
    if end.reason is WhyMissing.HAZARD_JUMPS:
        why = f"{end.baseline}'s hazard jumps at time 0, so ask for a time after it"
    else:
        why = _EXPLANATIONS[end.reason]
    listed = [Remark(RemarkKind.MISSING_LIMIT, f"{subject} missing: {why}")]
    if end.reason is WhyMissing.NO_STANDARD_ERROR:
        listed.append(Remark(RemarkKind.DOUBT, "the profile of an ml fit needs none"))
    return listed


def with_remarks(original: Interval, new_remarks: Iterable[Remark], **changes: Any) -> Interval:
    """Return a copy with these remarks, the message made from them, and other fields changed.

    Use it in place of `dataclasses.replace`, whose copy has no remarks.
    """
    kept = tuple(new_remarks)
    message = "; ".join(remark.text for remark in kept)
    copy = dataclasses.replace(original, message=message, **changes)
    object.__setattr__(copy, "_remarks", kept)
    return copy


def remarks_of(*intervals: Interval) -> list[Remark]:
    """Return the remarks on some intervals, in order and each once."""
    return list(
        dict.fromkeys(remark for each in intervals for remark in getattr(each, "_remarks", ()))
    )


def stacked(
    intervals: Sequence[Interval], shape: tuple[int, ...], method: str, level: float
) -> Interval:
    """Return one interval of arrays with this shape. `method` is used if there are none."""
    columns = {
        name: read_only(np.reshape([getattr(each, name) for each in intervals], shape))
        for name in ("estimate", "lower", "upper", "lower_open", "upper_open")
    }
    bare = Interval(**columns, method=intervals[0].method if intervals else method, level=level)
    return with_remarks(bare, remarks_of(*intervals))


def ends_of(pair: Any, domain: Domain, reason: WhyMissing) -> list[Endpoint]:
    """Return two values as ends, open where they reach the domain's. A nan gets the `reason`."""
    low, high = (value if isinstance(value, NearOne) else float(value) for value in pair)
    reached = low <= domain.lower, high >= domain.upper and not isinstance(high, NearOne)
    return [
        Endpoint(value, is_open, reason if math.isnan(value) else None)
        for value, is_open in zip((low, high), reached, strict=True)
    ]


def mapped(ends: Sequence[Endpoint], function: Callable[[float], float]) -> list[Endpoint]:
    """Return the ends put through a monotone function, the lower one first."""
    first, last = (end._replace(value=function(end.value)) for end in ends)
    return [last, first] if first.value > last.value else [first, last]
