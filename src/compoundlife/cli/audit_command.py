"""The `compoundlife audit` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from compoundlife.cli import options, terminal
from compoundlife.data.read_options import ReadOptions
from compoundlife.errors import InputError

if TYPE_CHECKING:
    from compoundlife.audit.verdicts import Audit

_WITH_PAPER = ("paper", "table", "as_json", "report", "corrected")  # the parameters that it allows


@options.with_read_options
def audit(
    context: typer.Context,
    printed: Annotated[
        str | None,
        typer.Argument(
            metavar="TABLE",
            help="A PDF, Word, HTML, LaTeX, Markdown, CSV or Excel file, or pasted text; - reads "
            "standard input.",
        ),
    ] = None,
    data: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[DATA]...",
            help="The failure times, in any form that fit reads: a file for each of TABLE's data "
            "sets. Without them, only the table's own arithmetic is checked.",
        ),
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
    page: Annotated[
        int | None, Option(metavar="N", help="The PDF's page with TABLE, counted from 1.")
    ] = None,
    corrected: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the table with the right numbers: .tex, .md or .csv."),
    ] = None,
    as_json: options.Json = False,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Write a self-contained page.")
    ] = None,
    *,
    read_options: ReadOptions,
) -> None:
    """Say which numbers in a table of fits are right, and why the others are wrong.

    Exits with 0 if every number is reproduced, and with 1 if some are not. Without DATA, it exits
    with 1 only if some number is wrong or cannot be read.
    """
    paths = data or []
    terminal.check_outputs([report, corrected], [printed, *paths])
    if corrected and corrected.suffix.lower() not in (".tex", ".md", ".csv"):
        raise InputError(f"--corrected writes a .tex, .md or .csv file; got {corrected}")
    if paper is not None:
        if any(value for name, value in context.params.items() if name not in _WITH_PAPER):
            raise InputError("--paper goes with --table, --json, --report and --corrected only")
        from compoundlife.papers.standalone_audit import audit_tables as audit_paper_tables

        title = f"{paper}, table {table}" if table else paper
        audits = audit_paper_tables(paper, table, Path("results"))
    else:
        if printed is None or table is not None or [printed, *paths].count("-") > 1:
            raise InputError("give TABLE and DATA (only one may be -), or --paper with --table")
        from compoundlife.audit.entry_point import audit_tables
        from compoundlife.audit.reading.table_files import read_tables
        from compoundlife.data.survival_files import read_survival_file

        options.define(define)
        models = terminal.pairs("--model", model, needs_name=False)
        columns = terminal.pairs("--column", column)
        tables = read_tables(printed, models, columns, table_sheet, read_options.encoding, page)
        files = [read_survival_file(path, read_options) for path in paths]
        title = Path(printed).name
        audits = audit_tables(tables, files)

    from compoundlife.audit.verdicts import Verdict
    from compoundlife.cli import audit_output
    from compoundlife.report.corrected import as_file
    from compoundlife.report.pages import render

    headed = [(f"Table {name}" if paper else name, result) for name, result in audits]
    if report:
        records = [{"table": name, **result.record(places=True)} for name, result in headed]
        report.write_text(render("audit.html", title=title, tables=records), encoding="utf-8")
    if corrected:
        corrected.write_text(as_file(headed, corrected.suffix.lower()[1:]), encoding="utf-8")
    if as_json:
        terminal.print_json(_record(audits, is_paper=paper is not None))
    else:
        audit_output.show(headed)
    passing = {Verdict.REPRODUCED}
    if not (paper or paths):  # with no data, little can be confirmed
        passing.add(Verdict.INCONCLUSIVE)
    given = {finding.verdict for _, result in audits for finding in result.findings}
    raise typer.Exit(0 if given <= passing else 1)


def _record(audits: list[tuple[str, "Audit"]], is_paper: bool) -> dict[str, Any]:
    """Return the JSON for several tables' audits as one, with any cautions first in its notes."""
    from compoundlife.audit.verdicts import Audit

    cautions = [
        f"{name}: {result.caution}" if name else result.caution
        for name, result in audits
        if result.caution
    ]
    results = [result for _, result in audits]
    record = Audit(
        grid=[],
        findings=[finding for result in results for finding in result.findings],
        notes=cautions + [note for result in results for note in result.notes],
        conclusions=[change for result in results for change in result.conclusions],
        rows=[row for result in results for row in result.rows],
    ).record()
    if is_paper:
        record["cells"] = [
            {"table": name, **finding.record()}
            for name, result in audits
            for finding in result.findings
        ]
    return record
