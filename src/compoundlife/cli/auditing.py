"""`compoundlife audit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from compoundlife.cli import options, terminal

if TYPE_CHECKING:
    from compoundlife.audit.verdicts import Audit


def audit(
    context: typer.Context,
    printed: Annotated[
        str | None,
        typer.Argument(
            metavar="TABLE",
            help="TSV, CSV, xlsx, Markdown, LaTeX or pasted text; - reads standard input.",
        ),
    ] = None,
    data: Annotated[
        str | None,
        typer.Argument(metavar="DATA", help="The failure times, in any form that fit reads."),
    ] = None,
    paper: Annotated[
        str | None, Option(help="Audit one of the four papers in place of TABLE and DATA.")
    ] = None,
    table: Annotated[
        str | None, Option(help="With --paper: the table's number [default: all].")
    ] = None,
    model: Annotated[
        list[str] | None, Option(metavar="LABEL=NAME", help="Say which model a row is.")
    ] = None,
    define: options.Define = None,
    column: Annotated[
        list[str] | None,
        Option(
            metavar="HEADING=KIND",
            help="Say what a column of TABLE is, such as aic, se or estimate.",
        ),
    ] = None,
    table_sheet: Annotated[
        str | None, Option(metavar="NAME", help="The workbook's sheet with TABLE.")
    ] = None,
    as_json: options.Json = False,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Write a self-contained page.")
    ] = None,
    time: options.Time = None,
    event: options.Event = None,
    censored: options.Censored = None,
    count: options.Count = None,
    lower: options.Lower = None,
    upper: options.Upper = None,
    entry: options.Entry = None,
    failed: options.Failed = None,
    running: options.Running = None,
    ignore: options.Ignore = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
) -> None:
    """Say which numbers in a table of fits are right, and why the others are wrong.

    Exits with 0 if every cell is reproduced, and with 1 if some are not.
    """
    terminal.check_outputs([report], [printed, data])
    if paper is not None:
        own = ("paper", "table", "as_json", "report")
        if any(value for name, value in context.params.items() if name not in own):
            raise ValueError("--paper goes with --table, --json and --report only")
        from compoundlife.papers.catalogue import audit_tables

        title, audits = (
            f"{paper}, table {table}" if table else paper,
            audit_tables(paper, table, Path("results")),
        )
    else:
        if printed is None or data is None or table is not None or printed == data == "-":
            raise ValueError("give TABLE and DATA (only one may be -), or --paper with --table")
        from compoundlife.audit.checking.fits import audit_fits
        from compoundlife.audit.fit_tables import read_table

        options.define(define)
        models, columns = terminal.pairs("--model", model), terminal.pairs("--column", column)
        fits, reading = (
            read_table(printed, models, columns, table_sheet, encoding),
            options.read(data, context.params),
        )
        fits.notes[:0] = [reading.describe(), *reading.notes]
        title, audits = Path(printed).name, [("", audit_fits(fits, reading.data))]

    from compoundlife.audit.verdicts import REPRODUCED, Audit
    from compoundlife.presentation.pages import render

    if report:
        tables = [{"table": name, **one.record(places=True)} for name, one in audits]
        report.write_text(render("audit.html", title=title, tables=tables), encoding="utf-8")
    findings = [finding for _, one in audits for finding in one.findings]
    if as_json:
        notes, changes, rows = (
            [entry for _, one in audits for entry in getattr(one, part)]
            for part in ("notes", "conclusions", "rows")
        )
        record = Audit([], findings, notes, changes, rows).record()
        if paper is not None:
            record["cells"] = [
                {"table": name, **f.record()} for name, one in audits for f in one.findings
            ]
        terminal.print_json(record)
    for name, one in [] if as_json else audits:
        _show(name, one)
    raise typer.Exit(any(finding.verdict != REPRODUCED for finding in findings))


def _show(name: str, found: "Audit") -> None:
    from compoundlife.audit.verdicts import REPRODUCED, root_errors, tally
    from compoundlife.presentation.pages import brief, counted

    if name:
        print(f"\nTable {name}")
    rows = [
        [
            f.row,
            f.column,
            f.printed,
            brief(f.computed, 7),
            f.verdict,
            f.severity * f.is_wrong,
            f.cause,
            brief(f.alternative, 7) * bool(f.cause),
        ]
        for f in found.findings
    ]
    terminal.table(
        ["Row", "Column", "Printed", "Computed", "Verdict", "Severity", "Cause", "With the cause"],
        rows,
        left=(0, 1, 4, 5, 6),
    )
    print()
    reasons: dict[tuple[str, str], list[str]] = {}
    for f in found.findings:
        is_convention = f.verdict == REPRODUCED and (
            "printed as" in f.detail or f.quantity not in ("", "estimate")
        )
        if (
            f.detail
            and (is_convention or f.verdict != REPRODUCED)
            and not (f.simulated and "Monte Carlo error allows" in f.detail)
        ):
            reason = (
                f.detail if is_convention else f.detail.partition("This is ")[0].strip() or f.detail
            )
            reasons.setdefault((f.row, reason), []).append(f.column)
    for (row, reason), columns in reasons.items():
        terminal.say(f"{row} ({', '.join(dict.fromkeys(columns))}): {reason}")
    for line in (
        *found.notes,
        *(f"A conclusion changes. {sentence}" for sentence in found.conclusions),
    ):
        terminal.say(line)
    counts = tally(found.findings)
    terminal.say(", ".join(f"{count} {verdict}" for verdict, count in counts.items()) + ".")
    if errors := root_errors(found.findings):
        wrong = counted(sum(finding.is_wrong for finding in found.findings), "number")
        terminal.say(f"{counted(len(errors), 'error')} in {wrong}. The worst: {errors[0]['error']}")
