"""The declaration of one table or figure. It imports nothing heavy: the Snakefile reads it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Item:
    """`builder` is `module.function` within the paper's package, or `builders.module.function`.

    It is called with the data sets, then with `options`, `chosen` (if `settings` names a key under
    the paper's `curves`) and `summary` and `design` (if `simulated`) as keywords.
    """

    name: str
    builder: str
    datasets: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    settings: str = ""
    simulated: bool = False
    # What it makes of its data: fits to them, a plot of their failure rate, or their values alone.
    uses: Literal["fits", "hazard", "values"] = "fits"

    @property
    def kind(self) -> str:
        return "figures" if self.name.startswith("figure") else "tables"
