"""Audited tables with the right numbers, as a `Table` for a terminal or a file."""

from collections.abc import Sequence

from compoundlife.audit.corrections import NO_VALUE, corrected
from compoundlife.audit.verdicts import Audit
from compoundlife.prose import counted
from compoundlife.report.csv_files import rows_to_csv
from compoundlife.report.tables import Table


def marked_table(audit: Audit) -> Table:
    """Return the corrected table for a terminal, with * on changed numbers and ? on unconfirmed."""
    header, *body = corrected(audit, marks=True)
    return Table.of_text("", header, body, left=1)


def corrected_table(title: str, audit: Audit) -> Table:
    """Return the corrected table for a paper, with notes on what was left as it was printed."""
    header, *body = corrected(audit)
    notes = [audit.caution] if audit.caution else []
    if unconfirmed := sum(finding.is_unconfirmed for finding in audit.findings):
        notes.append(f"Left as printed, and not confirmed: {counted(unconfirmed, 'number')}.")
    if any(NO_VALUE in cell for line in body for cell in line):
        notes.append("A dash stands where no right value is known.")
    changed = counted(sum(finding.is_wrong for finding in audit.findings), "number")
    return Table.of_text(f"{title or 'The table'}, with {changed} corrected.", header, body, notes)


def as_file(audits: Sequence[tuple[str, Audit]], form: str) -> str:
    """Return the text of a tex, md or csv file with the corrected table of each titled audit."""
    return "\n".join(_written(title, audit, form) for title, audit in audits)


def _written(title: str, audit: Audit, form: str) -> str:
    if form == "csv":  # which has the printed headings, and no caption or notes
        grid = corrected(audit)
        return rows_to_csv([[title], *grid] if title else grid)
    table = corrected_table(title, audit)
    return table.to_latex() if form == "tex" else table.to_markdown()
