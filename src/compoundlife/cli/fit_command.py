"""The command `compoundlife fit`: its flags, and the analysis that they ask for."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from compoundlife.cli import options, predict_command, terminal
from compoundlife.cli.predict_command import (
    At,
    For,
    IntervalMethod,
    Level,
    Quantile,
    Replicates,
    Seed,
)
from compoundlife.data.read_options import ReadOptions
from compoundlife.errors import InputError
from compoundlife.estimation import methods


@options.with_read_options
def fit(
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
    units_file: Annotated[
        str | None,
        Option("--predict", metavar="FILE", help="Predict for each row of covariates in a file."),
    ] = None,
    unit_values: For = None,
    interval: IntervalMethod = "profile",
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
    *,
    read_options: ReadOptions,
) -> None:
    """Fit models to failure times, rank them, and predict."""
    terminal.check_outputs([report, save], [file, units_file])
    fixed = {name: _fixed_value(name, text) for name, text in terminal.pairs("--fix", fix).items()}
    predict_command.check_ranges(level, quantile, at)
    if (units_file or unit_values) and not covariates:
        raise InputError("--predict and --for need --covariates")
    defined = options.define(define)

    from compoundlife.data.survival_files import read_survival_file
    from compoundlife.inference.analysis import Analysis, formula_columns
    from compoundlife.inference.predictor import AnalysisRequest
    from compoundlife.inference.saving import save_fit
    from compoundlife.report import reports

    survival_file = read_survival_file(
        file, read_options, covariates=formula_columns(covariates), by=by, modes=modes
    )
    is_text = {name: column.dtype == object for name, column in survival_file.covariates.items()}
    request = AnalysisRequest(
        models=model or (),
        extra_models=defined,
        fixed=fixed,
        method=method,
        formula=covariates,
        units=predict_command.units_to_predict(units_file, unit_values, is_text),
        at=at or (),
        quantiles=quantile or AnalysisRequest.quantiles,
        interval=interval,
        level=level,
        tests_fit=gof,
        replicates=replicates,
        seed=seed,
    )
    analysis = Analysis(survival_file, request)
    if report:
        report.write_text(reports.page(analysis), encoding="utf-8")
    if save:
        save_fit(analysis.strata or analysis.pooled.best, save)
    if as_json:
        for line in (survival_file.describe(), *survival_file.notes):
            terminal.warn(line)
        terminal.print_json(reports.record(analysis))
    else:
        terminal.print_tables(reports.text(analysis))


def _fixed_value(name: str, text: str) -> float:
    """Return the number that --fix gives a parameter. It may be written as 1 less a gap."""
    from compoundlife.distributions.domains import from_gap_text

    value = from_gap_text(text)
    if value is not text:
        return value
    try:
        return float(text)
    except ValueError:
        raise InputError(f"--fix {name}: {text!r} is not a number") from None
