"""A table of fits as it was read: which number is which model's what."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from compoundlife.audit.printed import Printed
from compoundlife.audit.quantities import COUNTS, ESTIMATE, LIKELIHOODS, SE, STANDINGS
from compoundlife.audit.verdicts import Error, Finding, Place
from compoundlife.distributions.models import Model

UNEXPLAINED = "is wrong, for no known cause"


@dataclass(frozen=True, eq=False)
class PrintedCell:
    row: str
    column: str
    number: Printed
    quantity: str
    place: Place
    slot: int = -1  # which of the row's estimates it is, or belongs to

    def finding(self, verdict: str, **rest: object) -> Finding:
        known = {"row": self.row, "column": self.column, "printed": self.number.text}
        return Finding(**known, quantity=self.quantity, place=self.place, verdict=verdict, **rest)  # type: ignore[arg-type]

    def lone_error(self, predicate: str = UNEXPLAINED) -> Error:
        return Error(f"{self.row}, {self.column}: {self.number.text} {predicate}.")


class Meaning(NamedTuple):
    """A model that a label may stand for. One that is not sure needs the numbers' support."""

    model: Model
    is_sure: bool
    is_variant: bool = False  # with a parameter more or fewer than the name has


@dataclass(eq=False)
class FitRow:
    label: str
    meanings: list[Meaning]
    is_told: bool = False  # whether the user named its model
    method: str = ""  # of estimation, if not maximum likelihood
    cells: list[PrintedCell] = field(default_factory=list)
    symbols: list[str] = field(default_factory=list)  # of each slot, as far as the table says

    def find(self, quantity: str, slot: int = -1) -> PrintedCell | None:
        return next((c for c in self.cells if (c.quantity, c.slot) == (quantity, slot)), None)

    @property
    def estimates(self) -> list[PrintedCell]:
        """In the order of their slots."""
        return [cell for cell in self.cells if cell.quantity == ESTIMATE]

    def as_fitted(self) -> "FitRow":
        """With only the numbers that come from its fit."""
        cells = [cell for cell in self.cells if cell.quantity not in (*COUNTS, *STANDINGS)]
        return replace(self, cells=cells)

    @property
    def likelihoods(self) -> list[PrintedCell]:
        return [cell for cell in self.cells if cell.quantity in LIKELIHOODS]

    @property
    def held(self) -> list[PrintedCell]:
        """Estimates that may only show where a special case holds a parameter."""
        return [
            cell
            for cell in self.estimates
            if cell.number.value in (0, 1, 2)
            and not ((error := self.find(SE, cell.slot)) and error.number.value)
        ]


@dataclass(frozen=True)
class FitTable:
    """The fits to one data set."""

    grid: list[list[str]]
    rows: list[FitRow]
    set_aside: list[Finding]  # numbers that could not be read, or are not ours to judge
    notes: list[str]
    title: str = ""
