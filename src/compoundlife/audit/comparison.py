"""The audit of any other table: printed cells against values that a caller has computed."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist

from compoundlife.audit import conclusions
from compoundlife.audit.causes import Guess
from compoundlife.audit.evidence import LONE_MATCH
from compoundlife.audit.fit_tables import Cell
from compoundlife.audit.grids import Grid
from compoundlife.audit.printed import Span, printed
from compoundlife.audit.verdicts import DIFFERS, EXPLAINED, REPRODUCED, UNREADABLE, Audit, Finding

FAMILY_LEVEL = 0.05  # the chance of any false alarm among all of a study's cells


@dataclass(frozen=True)
class Expected:
    value: float  # nan if there is none
    margin: float = 0.0  # for Monte Carlo error
    rivals: Sequence[Guess] = ()
    remark: str = ""  # said if the cell is not reproduced
    simulated: bool = False
    unreadable: bool = False
    is_p_value: bool = False


Expectations = Mapping[tuple[str, ...], Mapping[str, Expected]]  # by row key, then by heading


def simulated(value: float, mcse: float, ours: int, theirs: int, comparisons: int) -> Expected:
    """Both studies have Monte Carlo error, and Bonferroni's bound allows for the many cells."""
    z = NormalDist().inv_cdf(1 - FAMILY_LEVEL / (2 * comparisons))
    margin = z * mcse * math.sqrt(1 + ours / theirs)
    return Expected(value, margin, simulated=True, unreadable=math.isnan(margin))


def exactly(value: float, cause: str, detail: str) -> Guess:
    return Guess(Span(value, value), cause, detail)


def compare(
    grid: Grid, keys: int, expectations: Expectations, absent: Expected | None = None
) -> Audit:
    """The first `keys` columns name a row. `absent` stands in for a row that was not computed."""
    pairs = []
    for at, row in enumerate(grid[1:], 1):
        key = tuple(f"{float(text):g}" if text[0].isdigit() else text for text in row[:keys])
        named = zip(grid[0], row[:keys], strict=False)
        label = row[0] if keys == 1 else ", ".join(f"{name} = {text}" for name, text in named)
        for index, text in enumerate(row):
            if index >= keys and text:
                cell = Cell(label, grid[0][index], printed(text), "", (at, index))
                expected = expectations.get(key, {}).get(cell.column, absent)
                if expected is None:
                    raise ValueError(f"nothing is computed for row {label}, column {cell.column}")
                pairs.append((cell, expected))
    wrong = [(cell, e) for cell, e in pairs if not _agrees(cell, e)]
    support = Counter(
        g.cause for cell, e in wrong for g in e.rivals if g.span.meets(cell.number.span)
    )
    findings = [_judge(cell, expected, support) for cell, expected in pairs]
    decisions = [
        conclusions.decision(finding, cell.number.value)
        for finding, (cell, expected) in zip(findings, pairs, strict=True)
        if expected.is_p_value
    ]
    return Audit(grid, findings, conclusions=[sentence for sentence in decisions if sentence])


def _agrees(cell: Cell, expected: Expected) -> bool:
    return cell.number.span.meets(
        Span(expected.value - expected.margin, expected.value + expected.margin)
    )


def _judge(cell: Cell, expected: Expected, support: Mapping[str, int]) -> Finding:
    known = {"computed": float(expected.value), "simulated": expected.simulated}
    allowed = (
        f"Monte Carlo error allows a difference of {expected.margin:.2g}. " * expected.simulated
    )
    if expected.unreadable:
        remark = expected.remark or "Too few replicates gave this quantity."
        return cell.finding(UNREADABLE, **known, detail=remark)
    if _agrees(cell, expected):
        is_weak = bool(expected.margin > abs(expected.value))
        return cell.finding(
            REPRODUCED,
            **known,
            detail=(allowed + "That makes this a weak check." * is_weak).strip(),
        )
    for guess in expected.rivals:
        distance = abs(cell.number.value - expected.value)
        is_sharp = distance > LONE_MATCH * (guess.span.width + cell.number.span.width)
        if guess.span.meets(cell.number.span) and (support[guess.cause] > 1 or is_sharp):
            found = {"cause": guess.cause, "alternative": guess.span.middle, "detail": guess.detail}
            return cell.finding(EXPLAINED, **known, **found)
    return cell.finding(DIFFERS, **known, detail=(allowed + expected.remark).strip())
