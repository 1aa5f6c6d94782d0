"""What the papers say about the shapes of failure rates."""

from collections.abc import Iterable, Sequence

from compoundlife.audit.claims import Claim, agreed
from compoundlife.distributions.lifetime import LifetimeDistribution
from compoundlife.report.shapes import final_rise, shape


def hazard_shapes(family: Iterable[LifetimeDistribution]) -> set[str]:
    return {shape(member, "hazard", final_rise(member)) for member in family}


def upside_down_bathtub(
    where: str, whose: str, family: Sequence[LifetimeDistribution], slope: str
) -> Claim:
    """It may mean the whole line, or the range that a figure shows."""
    in_view = sum(shape(one, "hazard", float(one.isf(0.01))) == "unimodal" for one in family)
    throughout = "unimodal" in hazard_shapes(family)
    return Claim(
        where,
        f"{whose} failure rate can be an upside-down bathtub.",
        agreed(in_view > 0, throughout),
        f"Over the range that holds 99% of lifetimes it is, in {in_view} of {len(family)} settings "
        "tried."
        + f" Over the whole line it is in none: with {slope} > 0 it rises again in the end, as the "
        "paper also says." * (not throughout),
    )
