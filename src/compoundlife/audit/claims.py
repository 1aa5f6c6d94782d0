"""A paper's claim, with a computed outcome: it holds, it fails, or the evidence does not decide."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Any, NamedTuple

from compoundlife.prose import listed

Outcome = bool | None  # whether a claim holds; None if the evidence does not decide


class Ruling(StrEnum):
    """The verdict on a claim or a formula, in the order in which a report lists them."""

    FAILS = "fails"
    INCONCLUSIVE = "inconclusive"
    HOLDS = "holds"


class Claim(NamedTuple):
    """Something that a paper says, in our words, with what our own computation makes of it."""

    where: str  # in the paper
    claim: str
    holds: Outcome
    evidence: str
    is_central: bool = False  # to the paper's conclusion

    @property
    def ruling(self) -> Ruling:
        """Return the outcome as the verdict that a report shows."""
        if self.holds is None:
            return Ruling.INCONCLUSIVE
        return Ruling.HOLDS if self.holds else Ruling.FAILS

    def record(self) -> dict[str, Any]:
        """Return the claim as plain data, with the columns of claims.csv."""
        return {
            "where": self.where,
            "claim": self.claim,
            "verdict": str(self.ruling),
            "evidence": self.evidence,
            "central": self.is_central,
        }


def at_most(figure: float, strict: float, lenient: float) -> Outcome:
    """Return whether a figure is "small" or "close", if every fair threshold would agree.

    >>> [at_most(figure, strict=1, lenient=10) for figure in (0.5, 2, 20)]
    [True, None, False]
    """
    if figure <= strict:
        return True
    return False if figure > lenient else None


def agreed(*outcomes: Outcome) -> Outcome:
    """Return the outcome that all the fair readings of a claim share, or None if they differ."""
    distinct = {outcome if outcome is None else bool(outcome) for outcome in outcomes}
    return distinct.pop() if len(distinct) == 1 else None


def figures(values: Iterable[float], form: str) -> str:
    """Return the values as a sentence lists them, each in the format `form`.

    >>> figures([1, -2.5], ".1f")
    '1.0 and −2.5'
    """
    return listed(format(value, form).replace("-", "−") for value in values)
