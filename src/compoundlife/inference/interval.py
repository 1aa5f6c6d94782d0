"""An interval, and the two ends that it is made from."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from compoundlife.distributions.domains import Domain, NearOne
from compoundlife.estimation.batches import result


@dataclass(frozen=True, kw_only=True)
class Interval:
    """A side is open if the data set no limit there; its end is then that of the domain.

    For an array of times or probabilities, or several units, the first five fields are arrays.
    """

    estimate: Any
    lower: Any
    upper: Any
    lower_open: Any
    upper_open: Any
    method: str
    level: float
    message: str = ""  # why an end is nan, or why the interval should be doubted


class End(NamedTuple):
    value: float = math.nan
    is_open: bool = False
    reason: str = ""  # for a nan


def interval(
    value: float, ends: Sequence[End], method: str, level: float, doubts: Sequence[str]
) -> Interval:
    lower, upper = ends
    sides = {"the lower limit is": lower.reason, "the upper limit is": upper.reason}
    sides = {"both limits are": lower.reason} if lower.reason == upper.reason else sides
    missing = [f"{side} missing: {reason}" for side, reason in sides.items() if reason]
    return Interval(
        estimate=value,
        lower=lower.value,
        upper=upper.value,
        lower_open=bool(lower.is_open and lower.value != upper.value),
        upper_open=bool(upper.is_open and lower.value != upper.value),
        method=method,
        level=level,
        message="; ".join([*missing, *doubts]),
    )


def remarks(intervals: Sequence[Interval]) -> list[str]:
    return list(
        dict.fromkeys(part for one in intervals for part in one.message.split("; ") if part)
    )


def stacked(
    each: Sequence[Interval], shape: tuple[int, ...], method: str, level: float
) -> Interval:
    columns = {
        name: result(np.reshape([getattr(one, name) for one in each], shape))
        for name in (column.name for column in fields(Interval)[:5])
    }
    method = each[0].method if each else method
    return Interval(**columns, method=method, level=level, message="; ".join(remarks(each)))


def ends_of(pair: Any, domain: Domain, reason: str) -> list[End]:
    """Open where they reach the domain's. `reason` is for any that is nan."""
    low, high = (value if isinstance(value, NearOne) else float(value) for value in pair)
    reached = low <= domain.lower, high >= domain.upper and not isinstance(high, NearOne)
    return [
        End(value, is_open, reason * math.isnan(value))
        for value, is_open in zip((low, high), reached, strict=True)
    ]


def mapped(ends: Sequence[End], function: Callable[[float], float]) -> list[End]:
    """Through a function that rises or falls, and so keeps their order or reverses it."""
    first, last = (end._replace(value=function(end.value)) for end in ends)
    return [last, first] if first.value > last.value else [first, last]
