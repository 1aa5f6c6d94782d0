"""How a paper's printed tables are declared, and the audit of a whole paper."""

import dataclasses
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from compoundlife.audit.equations import check
from compoundlife.audit.fits import audit_fits
from compoundlife.audit.reading.table_files import read_tables
from compoundlife.audit.values import Expectations, Expected, compare
from compoundlife.audit.verdicts import Audit, Finding
from compoundlife.data.datasets import Dataset
from compoundlife.data.survival_data import as_survival_data
from compoundlife.documents.grids import Grid
from compoundlife.documents.sheets import read_sheet
from compoundlife.formulas.typesetting import to_latex
from compoundlife.papers.paper import PaperAudit
from compoundlife.papers.stored_fits import fit_of
from compoundlife.report.csv_files import Row

NOT_SIMULATED = Expected(
    value=float("nan"),
    remark="The configuration leaves this setting out.",
    simulated=True,
    unreadable=True,
)


@dataclass(frozen=True)
class Sources:
    """What the audit of a published paper may read: its printed tables, data and study."""

    published: Path  # the paper's folder of printed tables
    dataset: Callable[[str], Dataset]
    summary: Callable[[], list[Row]]  # of its simulation study

    def grid(self, name: str) -> Grid:
        """Return the cells of one of the paper's printed tables, by its file's name."""
        return [cells for _, cells in read_sheet(self.published / f"{name}.tsv").rows()]


@dataclass(frozen=True)
class PrintedFits:
    """A printed table of fits, audited from the table and its data as a stranger's would be."""

    table: str
    file: str
    data: str
    models: Mapping[str, str] = field(default_factory=dict)
    revise: Callable[[Finding], Finding] | None = None  # by what the paper's text adds

    def audit(self, sources: Sources) -> Audit:
        """Return the verdicts on the table's numbers."""
        (table,) = read_tables(sources.published / f"{self.file}.tsv", self.models, {})
        data = sources.dataset(self.data)
        audit = audit_fits(table, as_survival_data(data.times), functools.partial(fit_of, data))
        if self.revise is None:
            return audit
        return dataclasses.replace(audit, findings=list(map(self.revise, audit.findings)))


@dataclass(frozen=True)
class Compared:
    """Any other printed table, with the function that computes what its cells should be."""

    table: str
    file: str
    keys: int
    expect: Callable[[Sources], Expectations]
    absent: Expected | None = None
    arrange: Callable[[Grid], Grid] = list  # for a table whose extracted layout is not its own

    def audit(self, sources: Sources) -> Audit:
        """Return the verdicts on the table's numbers."""
        grid = self.arrange(sources.grid(self.file))
        return compare(grid, self.keys, self.expect(sources), self.absent)


def declared(paper: str) -> list[PrintedFits | Compared]:
    """Return the declarations of a published paper's printed tables."""
    return PaperAudit.of(paper).tables.load()


def audit_paper(audit: PaperAudit, sources: Sources) -> dict[str, Any]:
    """Return the verdicts on a paper's tables, claims and formulas, as plain data."""
    equations = audit.equations.load_module()
    return {
        "tables": [
            {
                "table": printed.table,
                "part": getattr(printed, "data", ""),
                **printed.audit(sources).record(places=True),
            }
            for printed in audit.tables.load()
        ],
        "claims": [claim.record() for claim in audit.claims.load()(sources)],
        "formulas": audit_formulas(equations, sources),
        "legend": equations.LEGEND,
    }


def audit_formulas(equations: ModuleType, sources: Sources) -> list[dict[str, Any]]:
    """Return the verdict on each formula. A wrong one is typeset as printed and corrected."""
    shown = equations.in_numbers(sources) if hasattr(equations, "in_numbers") else {}
    records = [
        check(formula, equations.NAMES, equations.SETTING, shown.get(formula.name, ""))
        for formula in equations.FORMULAS
    ]
    for record in (record for record in records if record["corrected"]):
        for key in ("printed", "corrected"):
            record[f"{key}_latex"] = to_latex(record[key], equations.NOTATION)
    return records
