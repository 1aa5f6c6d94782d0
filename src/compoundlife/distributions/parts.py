"""The parts of a model's chain, as they are written: formulas, and the domains of their names."""

import ast
import dataclasses
import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from compoundlife.distributions.domains import POSITIVE, Domain
from compoundlife.formulas import syntax

KINDS = ("cdf", "sf", "cumhazard", "pdf")  # of formula that a user may give
End = float | str  # of the support: a number, or a parameter
HALF_LINE = (0.0, math.inf)
WHOLE_LINE = (-math.inf, math.inf)


@dataclass(frozen=True, eq=False)
class Part:
    """A baseline, with formulas in x; a generator, with formulas in G; or a change of time."""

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
        """Return each formula, parsed, by its kind."""
        return {kind: syntax.parse(text) for kind, text in self.formulas.items()}

    @functools.cached_property
    def variable(self) -> str:
        """Return "G" if the formulas take a probability, and "x" if they take a time."""
        return "G" if any("G" in syntax.names(tree) for tree in self.trees.values()) else "x"

    @property
    def changes_time(self) -> bool:
        """Return whether it is a generator that transforms time, and not probability."""
        return "time" in self.formulas

    @property
    def is_generator(self) -> bool:
        """Return whether it is applied to another part, and so is no baseline."""
        return self.changes_time or self.variable == "G"

    @property
    def reverses(self) -> bool:
        """Return whether it turns early times into late ones, in which case it undoes itself."""
        return self.changes_time and self.formulas["time"] == self.formulas["back"]

    @property
    def takes_negatives(self) -> bool:
        """Return whether its support can include times below 0."""
        low = self.support[0]
        return (self.domains[low].lower if isinstance(low, str) else low) < 0

    @property
    def variable_range(self) -> tuple[End, End]:
        """Return the ends of a baseline's support, or 0 and 1 for a generator's G."""
        return (0.0, 1.0) if self.is_generator else self.support

    @functools.cached_property
    def key(self) -> str:
        """Return text that holds all that its numbers depend on, for comparing and caching."""
        return repr(self)


def make_part(
    name: str,
    parameters: str | Mapping[str, Domain],
    *,
    support: tuple[End, End] = HALF_LINE,
    acronyms: str = "",
    contains: Mapping[str, Mapping[str, float]] | None = None,
    **formulas: str,
) -> Part:
    """Return a part from a catalogue's short notation, with its formulas as keywords.

    `parameters` gives domains by name, or else names with spaces between, which are all positive.
    """
    if isinstance(parameters, str):
        parameters = dict.fromkeys(parameters.split(), POSITIVE)
    return Part(name, formulas, parameters, support, acronyms.split(), contains or {})
