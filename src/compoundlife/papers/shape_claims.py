"""What the papers' claims about the shapes of failure rates have in common."""

from collections.abc import Iterable, Sequence

from compoundlife.audit.claims import Claim, agreed
from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.prose import listed
from compoundlife.report.shapes import UNIMODAL, Shape, far_tail, shape_of


def hazard_shapes(family: Iterable[LifetimeDistribution]) -> set[Shape]:
    """Return the shapes that these distributions' failure rates take over the whole line."""
    return {shape_of(member, "hazard", far_tail(member)) for member in family}


def shape_names(shapes: Iterable[Shape]) -> str:
    """Return the shapes' names as a sentence lists them, in alphabetical order."""
    return listed(sorted(map(str, shapes)))


def upside_down_bathtub(
    where: str, whose: str, family: Sequence[LifetimeDistribution], slope: str
) -> Claim:
    """Return the claim that a compound linear failure rate can rise and then fall.

    It may mean the whole line, or only the range that a figure shows. `whose` starts the sentence,
    and `slope` is the paper's symbol for the slope of the linear rate.
    """
    in_view = sum(
        shape_of(member, "hazard", float(member.isf(0.01))) == UNIMODAL for member in family
    )
    throughout = UNIMODAL in hazard_shapes(family)
    evidence = (
        f"Over the range that holds 99% of lifetimes it is, in {in_view} of {len(family)} settings "
        "tried."
    )
    if not throughout:
        evidence += (
            f" Over the whole line it is in none: with {slope} > 0 it rises again in the end, as "
            "the paper also says."
        )
    claim = f"{whose} failure rate can be an upside-down bathtub."
    return Claim(where, claim, agreed(in_view > 0, throughout), evidence)
