"""Audited tables with the right numbers, as a file."""

from collections.abc import Sequence

from compoundlife.audit.corrections import NO_VALUE, corrected
from compoundlife.audit.verdicts import INCONCLUSIVE, UNREADABLE, Audit
from compoundlife.report.pages import counted
from compoundlife.report.tables import Column, Table, rows_to_csv


def as_file(audits: Sequence[tuple[str, Audit]], form: str) -> str:
    """`form` is tex, md or csv. Each table comes with its title."""
    return "\n".join(_one(title, audit, form) for title, audit in audits)


def _one(title: str, audit: Audit, form: str) -> str:
    header, *body = corrected(audit)
    if form == "csv":
        return rows_to_csv([*[[title]] * bool(title), header, *body])
    unchecked = sum(finding.verdict in (INCONCLUSIVE, UNREADABLE) for finding in audit.findings)
    changed = counted(sum(finding.is_wrong for finding in audit.findings), "number")
    notes = [f"Left as printed, and not confirmed: {counted(unchecked, 'number')}."] * bool(
        unchecked
    )
    if any(NO_VALUE in text for line in body for text in line):
        notes.append("A dash stands where no right value is known.")
    table = Table(
        f"{title or 'The table'}, with {changed} corrected.",
        [Column(str(at), heading) for at, heading in enumerate(header)],
        [{str(at): text for at, text in enumerate(line)} for line in body],
        [*filter(None, [audit.caution]), *notes],
    )
    return table.to_latex() if form == "tex" else table.to_markdown()
