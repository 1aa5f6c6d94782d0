"""A table of fits as it was read: which number is which model's estimate or statistic."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from compoundlife.audit.causes import Mistake, NumberLabel
from compoundlife.audit.printed import Printed
from compoundlife.audit.quantities import COUNTS, LIKELIHOODS, STANDINGS, Quantity
from compoundlife.audit.verdicts import Finding, Place, Verdict
from compoundlife.distributions.models import Model


@dataclass(frozen=True, eq=False)
class PrintedCell:
    """One printed number. A cell of the grid that holds several numbers gives one of these each."""

    row: str
    column: str
    number: Printed
    quantity: Quantity
    place: Place
    slot: int = -1  # which of the row's estimates it is, or belongs to; -1 for any other number

    @property
    def label(self) -> NumberLabel:
        """Return the row, the column and the text by which a reader would find the number."""
        return NumberLabel(self.row, self.column, self.number.text)

    def finding(self, verdict: Verdict, **fields: Any) -> Finding:
        """Return a finding on this number, with any other fields of `Finding`."""
        return Finding(
            row=self.row,
            column=self.column,
            printed=self.number.text,
            quantity=self.quantity,
            place=self.place,
            verdict=verdict,
            **fields,
        )

    def explained_by(self, mistake: Mistake, **fields: Any) -> Finding:
        """Return the finding that this one mistake gives the number."""
        return self.finding(
            Verdict.EXPLAINED,
            causes=(mistake.cause,),
            errors=(mistake.error,),
            detail=mistake.detail,
            **fields,
        )


Findings = dict[PrintedCell, Finding]


class Meaning(NamedTuple):
    """A model that a label may stand for. One that is not sure needs the numbers' support."""

    model: Model
    is_sure: bool
    is_variant: bool = False  # with a parameter more or fewer than the name has


@dataclass(eq=False)
class FitRow:
    """The numbers that a table prints for one fitted model."""

    label: str
    meanings: list[Meaning]
    is_told: bool = False  # whether the user named its model
    method: str = ""  # of estimation, if not maximum likelihood
    cells: list[PrintedCell] = field(default_factory=list)
    symbols: list[str] = field(default_factory=list)  # of each slot, as far as the table says

    def find(self, quantity: Quantity, slot: int = -1) -> PrintedCell | None:
        """Return the row's first cell of this quantity and slot, or None."""
        return next((c for c in self.cells if (c.quantity, c.slot) == (quantity, slot)), None)

    @property
    def estimates(self) -> list[PrintedCell]:
        """Return the estimates, in the order of their slots."""
        return [cell for cell in self.cells if cell.quantity == Quantity.ESTIMATE]

    @property
    def likelihoods(self) -> list[PrintedCell]:
        """Return the cells that restate the log-likelihood, information criteria included."""
        return [cell for cell in self.cells if cell.quantity in LIKELIHOODS]

    @property
    def held(self) -> list[PrintedCell]:
        """Return the estimates that may be no estimates, but values fixed in a special case.

        They are those printed as 0, 1 or 2, with no standard error above 0.
        """
        return [
            cell
            for cell in self.estimates
            if cell.number.value in (0, 1, 2)
            and not ((error := self.find(Quantity.SE, cell.slot)) and error.number.value)
        ]

    def as_fitted(self) -> "FitRow":
        """Return a copy with only the numbers that come from its fit: no counts or ranks."""
        cells = [cell for cell in self.cells if cell.quantity not in (*COUNTS, *STANDINGS)]
        return replace(self, cells=cells)


@dataclass(frozen=True)
class FitTable:
    """The printed fits to one data set."""

    grid: list[list[str]]
    rows: list[FitRow]
    set_aside: list[Finding]  # numbers that could not be read, or are not ours to judge
    notes: list[str]
    title: str = ""
