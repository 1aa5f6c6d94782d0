"""The links of a model's chain, as they are written: formulas, and where their names range."""

import ast
import dataclasses
import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from compoundlife.distributions.domains import POSITIVE, Domain
from compoundlife.formulas import syntax

KINDS = ("cdf", "sf", "cumhazard", "pdf")
End = float | str  # of the support: a number, or a parameter
HALF_LINE, WHOLE_LINE = (0.0, math.inf), (-math.inf, math.inf)


@dataclass(frozen=True, eq=False)
class Part:
    """A baseline, whose formulas have x; a generator, with G; or a change of time."""

    name: str
    formulas: Mapping[str, str]  # by kind; a change of time has `time`, and `back` to undo it
    domains: Mapping[str, Domain]
    support: tuple[End, End] = HALF_LINE
    acronyms: Sequence[str] = field(default=(), repr=False)
    # Special cases, each with the values that give it. LR tests and nothing else use these.
    contains: Mapping[str, Mapping[str, float]] = field(default_factory=dict, repr=False)

    def __reduce__(self) -> tuple[object, ...]:
        # The fields alone: the cached properties are computed again.
        return Part, tuple(getattr(self, entry.name) for entry in dataclasses.fields(self))

    @functools.cached_property
    def trees(self) -> dict[str, ast.expr]:
        return {kind: syntax.parse(text) for kind, text in self.formulas.items()}

    @functools.cached_property
    def variable(self) -> str:
        return "G" if any("G" in syntax.names(tree) for tree in self.trees.values()) else "x"

    @property
    def changes_time(self) -> bool:
        return "time" in self.formulas

    @property
    def is_generator(self) -> bool:
        return self.changes_time or self.variable == "G"

    @property
    def reverses(self) -> bool:
        """Whether it turns early times into late ones: it is then its own inverse."""
        return self.changes_time and self.formulas["time"] == self.formulas["back"]

    @property
    def takes_negatives(self) -> bool:
        low = self.support[0]
        return (self.domains[low].lower if isinstance(low, str) else low) < 0

    @functools.cached_property
    def key(self) -> str:
        """All that its numbers depend on."""
        return repr(self)


def part(
    name: str,
    parameters: str | Mapping[str, Domain],
    *,
    support: tuple[End, End] = HALF_LINE,
    acronyms: str = "",
    contains: Mapping[str, Mapping[str, float]] | None = None,
    **formulas: str,
) -> Part:
    """Parameters that are only named, with spaces between, are positive."""
    if isinstance(parameters, str):
        parameters = dict.fromkeys(parameters.split(), POSITIVE)
    return Part(name, formulas, parameters, support, acronyms.split(), contains or {})
