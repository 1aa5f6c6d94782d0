"""The audit of a table that is not of fits: its cells against values that a caller computes."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, NamedTuple

from compoundlife.audit.causes import Cause, RootError, unexplained_error
from compoundlife.audit.explain import severity
from compoundlife.audit.explain.evidence import LONE_MATCH
from compoundlife.audit.fit_tables import PrintedCell
from compoundlife.audit.printed import Span, printed
from compoundlife.audit.quantities import Quantity
from compoundlife.audit.verdicts import NOT_FOUND, Audit, Finding, Verdict
from compoundlife.documents.grids import Grid
from compoundlife.errors import InputError

FAMILY_LEVEL = 0.05  # the chance of any false alarm among all of a study's cells


class Rival(NamedTuple):
    """A mistaken computation of a cell, which the audit accepts as its cause if it is proved."""

    value: float
    causes: tuple[Cause, ...]
    error: RootError
    detail: str
    margin: float = 0.0  # of `value`, on either side

    @property
    def span(self) -> Span:
        """Return the values that the computation may give."""
        return Span(self.value - self.margin, self.value + self.margin)


class Ceiling(NamedTuple):
    """The most that a number can be whatever the data, and the error of printing more."""

    value: float
    error: RootError


@dataclass(frozen=True, kw_only=True)
class Expected:
    """What one cell should hold, and what else may have been printed there.

    Attributes
    ----------
    value
        The right value, or nan if there is none.
    allowed
        All the values that count as right, if that is more than `value` itself.
    is_weak
        Whether a very different number would be allowed too, so that a match confirms nothing.
    simulated
        Whether `value` has Monte Carlo error.
    unreadable
        Whether it is not known what the printed number is, so that it is not judged.
    rivals
        The mistaken computations that may give it.
    ceiling
        What it cannot exceed.
    remark
        What is said if the cell is not reproduced.
    error
        What an unexplained difference counts towards, if it is not an error of this cell alone.
    p_value
        If the cell is a test's p-value, the one that gives the right decision.
    """

    value: float
    allowed: Span | None = None
    is_weak: bool = False
    simulated: bool = False
    unreadable: bool = False
    rivals: Sequence[Rival] = ()
    ceiling: Ceiling | None = None
    remark: str = ""
    error: RootError | None = None
    p_value: float = math.nan

    @property
    def span(self) -> Span:
        """Return the values that count as right."""
        return self.allowed or Span(self.value, self.value)


Expectations = Mapping[tuple[str, ...], Mapping[str, Expected]]  # by row key, then by heading


class MonteCarloMargins(NamedTuple):
    """By how much a paper's simulated figures may differ from those of our own study.

    Both studies have Monte Carlo error, and Bonferroni's bound allows for the many comparisons.
    """

    our_replicates: int
    their_replicates: int
    comparisons: int

    def of(self, mcse: float) -> float:
        """Return the margin on each side of a figure of ours with this Monte Carlo error."""
        z = NormalDist().inv_cdf(1 - FAMILY_LEVEL / (2 * self.comparisons))
        return z * mcse * math.sqrt(1 + self.our_replicates / self.their_replicates)

    def is_weak(self, mcse: float, scale: float) -> bool:
        """Return whether the margin is too wide to confirm a figure whose natural size is `scale`.

        A covariance's natural size, for example, is the product of the standard deviations.
        """
        return not self.of(mcse) <= scale / 2

    def expected(self, value: float, mcse: float, scale: float) -> Expected:
        """Return what a cell should hold, from our figure, its error and its natural size."""
        margin = self.of(mcse)
        if math.isnan(value + mcse) or margin == math.inf:
            allowed = Span(-math.inf, math.inf)
        else:
            allowed = Span(value - margin, value + margin)
        return Expected(
            value=value, allowed=allowed, is_weak=self.is_weak(mcse, scale), simulated=True
        )


def compare(
    grid: Grid, keys: int, expectations: Expectations, absent: Expected | None = None
) -> Audit:
    """Return the audit of a grid whose first `keys` columns name its rows.

    `absent` stands in for any cell that `expectations` lacks. Without it, such a cell is refused.
    """
    expected = dict(_expected_by_cell(grid, keys, expectations, absent))
    proved = _proved_causes(expected)
    findings = {
        cell: severity.graded(cell, _judge(cell, expected[cell], proved)) for cell in expected
    }
    changes = [severity.changed_decision(cell, expected[cell].p_value) for cell in expected]
    conclusions = severity.escalate(changes, findings)
    return Audit(grid, list(findings.values()), conclusions=conclusions)


def _expected_by_cell(
    grid: Grid, keys: int, expectations: Expectations, absent: Expected | None
) -> Iterator[tuple[PrintedCell, Expected]]:
    """Yield each number of the grid, with what it should be."""
    header = grid[0]
    for row, line in enumerate(grid[1:], 1):
        key = tuple(f"{float(text):g}" if text[0].isdigit() else text for text in line[:keys])
        named = zip(header, line[:keys], strict=False)
        title = ", ".join(f"{name} = {text}" if text[0].isdigit() else text for name, text in named)
        label = line[0] if keys == 1 else title
        for column, text in enumerate(line):
            if column < keys or not text:
                continue
            cell = PrintedCell(label, header[column], printed(text), Quantity.OTHER, (row, column))
            expected = expectations.get(key, {}).get(cell.column, absent)
            if expected is None:
                raise InputError(f"nothing is computed for row {title}, column {cell.column}")
            yield cell, expected


def _proved_causes(expected_by_cell: Mapping[PrintedCell, Expected]) -> set[tuple[Cause, ...]]:
    """Return the causes of the rivals that give two wrong cells or more.

    With Monte Carlo error to hide in, a rival must also give most of those that it is offered for.
    """
    simulated = Counter[tuple[Cause, ...]]()
    given = Counter[tuple[Cause, ...]]()
    for cell, expected in expected_by_cell.items():
        if not cell.number.span.meets(expected.span):
            for rival in expected.rivals:
                simulated[rival.causes] += expected.simulated
                given[rival.causes] += rival.span.meets(cell.number.span)
    return {causes for causes, count in given.items() if count > max(1, simulated[causes] / 2)}


def _judge(cell: PrintedCell, expected: Expected, proved: set[tuple[Cause, ...]]) -> Finding:
    """Return the finding on one cell, before it is graded."""

    def finding(verdict: Verdict, *sentences: str, **fields: Any) -> Finding:
        return cell.finding(
            verdict,
            computed=float(expected.value),
            simulated=expected.simulated,
            detail=" ".join(filter(None, sentences)),
            **fields,
        )

    if expected.unreadable:
        return finding(Verdict.UNREADABLE, expected.remark)
    if expected.ceiling and cell.number.span.low > expected.ceiling.value:
        error = expected.ceiling.error
        causes = (Cause.IMPOSSIBLE_VALUE,)
        return finding(Verdict.EXPLAINED, error.text, causes=causes, errors=(error,))
    low, high = expected.span
    has_range = expected.simulated and math.isfinite(low + high)
    allowed = f"Monte Carlo error allows {low:.4g} to {high:.4g}." if has_range else ""
    if cell.number.span.meets(expected.span):
        if not expected.is_weak:
            return finding(Verdict.REPRODUCED, allowed)
        too_wide = "That is too wide to confirm the number." if has_range else ""
        return finding(Verdict.INCONCLUSIVE, allowed, too_wide, expected.remark)
    distance = abs(cell.number.value - expected.value)
    for rival in (rival for rival in expected.rivals if rival.span.meets(cell.number.span)):
        is_sharp = distance > LONE_MATCH * (rival.span.width + cell.number.span.width)
        if rival.causes in proved or (is_sharp and not expected.simulated):
            return finding(
                Verdict.EXPLAINED,
                rival.detail,
                causes=rival.causes,
                errors=(rival.error,),
                alternative=rival.value,
            )
    return finding(
        Verdict.DIFFERS,
        allowed,
        expected.remark or NOT_FOUND,
        says_not_found=not expected.remark,
        errors=(expected.error or unexplained_error(cell.label),),
    )
