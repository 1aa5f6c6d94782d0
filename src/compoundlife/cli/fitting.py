"""`compoundlife fit`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from compoundlife.cli import options, predicting, terminal
from compoundlife.cli.predicting import At, For, Level, Method, Quantile, Replicates, Seed
from compoundlife.errors import InputError
from compoundlife.estimation import methods


def fit(
    context: typer.Context,
    file: Annotated[
        str, typer.Argument(help="CSV, TSV, a workbook or bare numbers; - reads standard input.")
    ],
    model: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A model to fit; repeat for more. Without it, a default set."),
    ] = None,
    define: options.Define = None,
    fix: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Hold a parameter at a value.")
    ] = None,
    method: Annotated[
        methods.Method,
        Option(
            help="The estimator: maximum likelihood; or, for complete data, spacings, least "
            "squares, weighted least squares, percentiles, Cramér-von Mises or Anderson-Darling."
        ),
    ] = "ml",
    covariates: Annotated[
        list[str] | None,
        Option(
            metavar="FORMULA",
            help="Terms that multiply time, as in 'age + sex', or that act on a parameter, as in "
            "'theta ~ site'. Repeat for more.",
        ),
    ] = None,
    by: Annotated[
        str | None, Option(metavar="COLUMN", help="Fit each group, and test whether they differ.")
    ] = None,
    modes: Annotated[
        str | None, Option(metavar="COLUMN", help="Fit each mode of failure; or none.")
    ] = None,
    at: At = None,
    quantile: Quantile = None,
    units: Annotated[
        str | None,
        Option("--predict", metavar="FILE", help="Predict for each row of covariates in a file."),
    ] = None,
    one: For = None,
    interval: Method = "profile",
    level: Level = 0.95,
    gof: Annotated[
        bool, Option("--gof", help="Test the best model's fit by a parametric bootstrap.")
    ] = False,
    replicates: Replicates = 999,
    seed: Seed = 0,
    as_json: options.Json = False,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Write a self-contained page with plots.")
    ] = None,
    save: Annotated[
        Path | None, Option(metavar="FILE.json", help="Save the best fit, with its data.")
    ] = None,
    time: options.Time = None,
    event: options.Event = None,
    censored: options.Censored = None,
    count: options.Count = None,
    lower: options.Lower = None,
    upper: options.Upper = None,
    entry: options.Entry = None,
    weights: options.Weights = None,
    cutoff: options.Cutoff = None,
    start_date: options.StartDate = None,
    end_date: options.EndDate = None,
    as_of: options.AsOf = None,
    unit: options.Unit = None,
    date_order: options.DateOrder = None,
    failed: options.Failed = None,
    running: options.Running = None,
    ignore: options.Ignore = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
) -> None:
    """Fit models to failure times, rank them, and predict."""
    terminal.check_outputs([report, save], [file, units])
    fixed = {name: _number(name, text) for name, text in terminal.pairs("--fix", fix).items()}
    predicting.check(level, quantile, at)
    if (units or one) and not covariates:
        raise InputError("--predict and --for need --covariates")
    defined = options.define(define)

    from compoundlife.estimation.storage import save_fit
    from compoundlife.inference.analysis import Analysis, columns_for
    from compoundlife.inference.forecasts import Request
    from compoundlife.report import reports

    reading = options.read(file, context.params, columns_for(covariates))
    levels = {name: column.dtype == object for name, column in reading.covariates.items()}
    request = Request(
        *(model or (), fixed, interval, level, at or (), quantile or Request.quantiles),
        *(gof, replicates, seed, defined, covariates, predicting.new_units(units, one, levels)),
        method=method,
    )
    analysis = Analysis(reading, request)
    if report:
        report.write_text(reports.page(analysis), encoding="utf-8")
    if save:
        save_fit(analysis.parts or analysis.whole.best, save)
    if as_json:
        for line in (reading.describe(), *reading.notes):
            terminal.warn(line)
        terminal.print_json(reports.record(analysis))
    else:
        predicting.show(reports.text(analysis))


def _number(name: str, text: str) -> float:
    from compoundlife.distributions.domains import from_gap_text

    try:
        return float(text) if (value := from_gap_text(text)) is text else value
    except ValueError:
        raise InputError(f"--fix {name}: {text!r} is not a number") from None
