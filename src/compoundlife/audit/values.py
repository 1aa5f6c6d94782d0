"""The audit of any other table: printed cells against values that a caller has computed."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

from compoundlife.audit.explain import conclusions, severity
from compoundlife.audit.explain.evidence import LONE_MATCH
from compoundlife.audit.fit_tables import PrintedCell
from compoundlife.audit.printed import Span, printed
from compoundlife.audit.verdicts import (
    DIFFERS,
    EXPLAINED,
    INCONCLUSIVE,
    NOT_FOUND,
    REPRODUCED,
    UNREADABLE,
    Audit,
    Error,
    Finding,
)
from compoundlife.documents.grids import Grid
from compoundlife.errors import InputError

FAMILY_LEVEL = 0.05  # the chance of any false alarm among all of a study's cells


class Rival(NamedTuple):
    """Another computation of a cell."""

    value: float
    cause: str
    error: Error  # the same wherever the same mistake shows
    detail: str
    margin: float = 0.0

    @property
    def span(self) -> Span:
        return Span(self.value - self.margin, self.value + self.margin)


@dataclass(frozen=True, kw_only=True)
class Expected:
    value: float  # nan if there is none
    allowed: Span | None = None  # if more than the value itself
    is_weak: bool = False  # if a very different number would be allowed too
    rivals: Sequence[Rival] = ()
    ceiling: tuple[float, str] = (math.inf, "")  # what the number cannot pass, and why
    remark: str = ""  # said if the cell is not reproduced
    error: str = ""  # what an unexplained difference counts towards, if not the cell alone
    simulated: bool = False
    unreadable: bool = False
    p_value: float = math.nan  # if the cell is a test's, the one that gives the right decision

    @property
    def span(self) -> Span:
        return self.allowed or Span(self.value, self.value)


Expectations = Mapping[tuple[str, ...], Mapping[str, Expected]]  # by row key, then by heading


class Margins(NamedTuple):
    """Both studies have Monte Carlo error, and Bonferroni's bound allows for the many cells."""

    ours: int  # replicates
    theirs: int
    comparisons: int

    def of(self, mcse: float) -> float:
        z = NormalDist().inv_cdf(1 - FAMILY_LEVEL / (2 * self.comparisons))
        return z * mcse * math.sqrt(1 + self.ours / self.theirs)

    def is_weak(self, mcse: float, scale: float) -> bool:
        """`scale` is such a number's natural size: for a covariance, its deviations' product."""
        return not self.of(mcse) <= scale / 2

    def expected(self, value: float, mcse: float, scale: float) -> Expected:
        margin = math.inf if math.isnan(value + mcse) else self.of(mcse)
        allowed = (
            Span(value - margin, value + margin) if margin < math.inf else Span(-margin, margin)
        )
        return Expected(
            value=value, allowed=allowed, is_weak=self.is_weak(mcse, scale), simulated=True
        )


def compare(
    grid: Grid, keys: int, expectations: Expectations, absent: Expected | None = None
) -> Audit:
    """The first `keys` columns name a row. `absent` stands in for a row that was not computed."""
    pairs = []
    for at, row in enumerate(grid[1:], 1):
        key = tuple(f"{float(text):g}" if text[0].isdigit() else text for text in row[:keys])
        named = zip(grid[0], row[:keys], strict=False)
        label = ", ".join(f"{name} = {text}" if text[0].isdigit() else text for name, text in named)
        for index, text in enumerate(row):
            if index >= keys and text:
                cell = PrintedCell(
                    row[0] if keys == 1 else label, grid[0][index], printed(text), "", (at, index)
                )
                expected = expectations.get(key, {}).get(cell.column, absent)
                if expected is None:
                    raise InputError(f"nothing is computed for row {label}, column {cell.column}")
                pairs.append((cell, expected))
    proved = _proved([(c, e) for c, e in pairs if not c.number.span.meets(e.span)])
    found = {cell: severity.graded(cell, _judge(cell, e, proved)) for cell, e in pairs}
    tests = [conclusions.decision(cell, expected.p_value) for cell, expected in pairs]
    changed = conclusions.mark(tests, found)
    return Audit(grid, list(found.values()), conclusions=changed)


def _proved(wrong: list[tuple[PrintedCell, Expected]]) -> set[str]:
    """A cause must give two cells. With Monte Carlo error to hide in, it must give most."""
    tried, given = Counter[str](), Counter[str]()
    for cell, expected in wrong:
        for rival in expected.rivals:
            tried[rival.cause] += expected.simulated
            given[rival.cause] += rival.span.meets(cell.number.span)
    return {cause for cause, count in given.items() if count > max(1, tried[cause] / 2)}


def _judge(cell: PrintedCell, expected: Expected, proved: set[str]) -> Finding:
    def finding(verdict: str, *sentences: str, **rest: object) -> Finding:
        known = {"computed": float(expected.value), "simulated": expected.simulated}
        return cell.finding(verdict, detail=" ".join(filter(None, sentences)), **known, **rest)

    if expected.unreadable:
        return finding(UNREADABLE, expected.remark)
    most, reason = expected.ceiling
    if cell.number.span.low > most:
        return finding(EXPLAINED, reason, cause="impossible-value", errors=(Error(reason),))
    low, high = expected.span
    allowed = f"Monte Carlo error allows {low:.4g} to {high:.4g}." * expected.simulated
    allowed *= math.isfinite(low + high)
    if cell.number.span.meets(expected.span):
        if expected.is_weak:
            weak = "That is too wide to confirm the number." * bool(allowed)
            return finding(INCONCLUSIVE, allowed, weak, expected.remark)
        return finding(REPRODUCED, allowed)
    distance = abs(cell.number.value - expected.value)
    for rival in (rival for rival in expected.rivals if rival.span.meets(cell.number.span)):
        is_sharp = distance > LONE_MATCH * (rival.span.width + cell.number.span.width)
        if rival.cause in proved or (is_sharp and not expected.simulated):
            known = {"cause": rival.cause, "alternative": rival.value}
            return finding(EXPLAINED, rival.detail, errors=(rival.error,), **known)
    error = Error(expected.error) if expected.error else cell.lone_error()
    return finding(DIFFERS, allowed, expected.remark or NOT_FOUND, errors=(error,))
