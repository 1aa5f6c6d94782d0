"""A paper's claim, with a computed outcome: it holds, it fails, or the evidence does not decide."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from compoundlife.audit.verdicts import FAILS, HOLDS, INCONCLUSIVE

Outcome = bool | None


class Claim(NamedTuple):
    where: str
    claim: str
    holds: Outcome
    evidence: str
    is_central: bool = False  # to the paper's conclusion

    def record(self) -> dict[str, Any]:
        verdict = INCONCLUSIVE if self.holds is None else HOLDS if self.holds else FAILS
        outcome = {"verdict": verdict, "evidence": self.evidence, "central": self.is_central}
        return {"where": self.where, "claim": self.claim, **outcome}


def at_most(figure: float, strict: float, lenient: float) -> Outcome:
    """For words like "small" or "close": decided only if every fair threshold would agree."""
    return True if figure <= strict else False if figure > lenient else None


def agreed(*outcomes: Outcome) -> Outcome:
    """For a claim with several fair readings: decided only if they all decide it alike."""
    distinct = {outcome if outcome is None else bool(outcome) for outcome in outcomes}
    return distinct.pop() if len(distinct) == 1 else None


def listed(items: Iterable[str]) -> str:
    """As in a sentence.

    >>> listed("abc")
    'a, b and c'
    """
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def figures(values: Iterable[float], form: str) -> str:
    return listed(format(value, form).replace("-", "−") for value in values)
